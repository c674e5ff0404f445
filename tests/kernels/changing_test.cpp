// The queues with ids and handles, on each kernel.
#include <algorithm>
#include <set>
#include <simd_quickheap/simd_quickheap.hpp>

#include "support/faults.hpp"
#include "support/property.hpp"

using namespace support;

namespace {

template <class Body>
void for_each_changing_subject(Body body) {
    for_each_subject_and_pattern(body, changing_types());
}

// As timers of one length, for long enough that a rebuilt tree notices. Now and then a key falls.
script long_rises(values& source, std::size_t ids, std::int64_t later) {
    script calls;
    for (std::int64_t now = 0; now < 4500; ++now) {
        const std::int64_t key = now / 3 - (now % 1250 == 1249 ? 4 : 0);
        calls.push_back({verb::set, {later * key}, source.below(ids)});
        if (source.below(8) == 0) calls.push_back({verb::pop});
        if (source.below(8) == 0) calls.push_back({verb::erase, {}, source.below(ids)});
        if (now == 1200) calls.push_back({verb::erase_if, {}, 2});
        if (now == 3700) calls.push_back({verb::clear});
    }
    return calls;
}

}  // namespace

TEST_CASE("changes agree with the oracle, and ties pop in the order in which they were last set") {
    for_each_changing_subject([](const subject_type& type, values& source) {
        for (const std::size_t ids : {1U, 5U, 40U, 700U}) {
            require_agreement(type, changes(source, ids, 600 + 6 * ids));
        }
    });
}

TEST_CASE("the queue moves between its two forms, and sweeps in every way") {
    for (const subject_type& type : changing_types()) {
        if (!type.is_numeric) continue;
        INFO(type.name << " on " << type.build);
        paths_taken = 0;
        for (const pattern shape : all_patterns) {
            values source(type, shape, test_seed());
            require_agreement(type, tides(source, type.shrunken ? 200 : 1100, 2));
        }
        CHECK((was_taken("to_large_form") && was_taken("to_small_form") &&
               was_taken("sweep_at_once")));
        CHECK(was_taken("sweep_bucket"));
        CHECK((!type.shrunken || was_taken("sweep_in_slices")));
    }
}

TEST_CASE("a size that wavers makes the queue change its form at most once") {
    for (const subject_type& type : changing_types()) {
        if (!type.is_numeric) continue;
        const std::uint32_t limit = type.shrunken ? 32 : 512;  // of a tree that stays
        for (const std::uint32_t size : {limit / 2 + 1, limit - 1, limit, limit + 1, 2 * limit}) {
            INFO(type.name << " on " << type.build << ", " << size << " elements");
            ledger book;
            values source(type, pattern::random, test_seed());
            const auto queue = type.make_changing(book);
            for (std::uint32_t id = 0; id < size; ++id) queue->set({source.next(), id});
            paths_taken = 0;
            // Enough changes to fill the tree's log.
            for (std::uint32_t round = 0; round < 12 * limit + 500; ++round) {
                const std::uint32_t first = queue->try_pop().value_or(item{}).id;
                queue->set({source.next(), first}), queue->set({source.next(), size}),
                    queue->erase(size);
            }
            CHECK((size == limit || was_taken("to_large_form") == (size > limit)));
            CHECK_FALSE(was_taken("to_small_form"));
            CHECK((size > limit || was_taken("replay_outdated")));
        }
    }
}

TEST_CASE("keys that rise for long and then fall agree with the oracle") {
    for (const subject_type& type : changing_types()) {
        values source(type, pattern::random, test_seed());
        for (const std::size_t ids : {2U, 4U, 15U, 40U})
            require_agreement(type, long_rises(source, ids, type.largest_first ? -1 : 1));
    }
}

TEST_CASE("ties stay in order, and an old entry stale, however often the counters start again") {
    for (const subject_type& type : changing_types()) {
        if (!type.shrunken || !type.is_numeric) continue;
        const std::int64_t later = type.largest_first ? -1 : 1;
        paths_taken = 0;
        // Id 0 leaves an entry behind the others, and then changes only at the top, where nothing
        // piles up to cause a sweep.
        for (const std::size_t others : {3U, 100U}) {
            for (std::size_t changes = 990; changes < 1010; ++changes) {
                script calls;
                for (std::size_t id = others; id-- > 0;)
                    calls.push_back({verb::set, {50 * later}, id});
                calls.insert(calls.end(), changes, {verb::set, {later}, 0});
                require_agreement(type, calls);
            }
        }
        CHECK(was_taken("rebuild_tree"));
    }
}

TEST_CASE("a throw at any point of a move between the forms leaves the queue as it was") {
    for (const subject_type& type : changing_types()) {
        if (!type.shrunken) continue;
        values source(type, pattern::few_values, test_seed());
        CHECK(throw_at_every_point(type, tides(source, 66, 1)) > 2);
    }
}

TEST_CASE("a throw at any point of a run of changes leaves the queue as it was") {
    for (const subject_type& type : changing_types()) {
        values source(type, pattern::few_values, test_seed());
        CHECK(throw_at_every_point(type, changes(source, type.shrunken ? 30 : 90, 250)) > 2);
    }
}

TEST_CASE("throws at random points of a long run of changes leave the queue as it was") {
    std::size_t thrown = 0;
    for_each_changing_subject([&](const subject_type& type, values& source) {
        script calls = changes(source, 300, 2500);
        for (call& each : calls) {
            each.fault_at = static_cast<std::int64_t>(
                source.below(30) == 0 ? source.below(5) : 20 + source.below(600));
        }
        const outcome result = run(type, calls);
        if (!result.failure.empty()) require_agreement(type, calls);
        thrown += result.faults;
    });
    REQUIRE(thrown > 20 * changing_types().size());
}

TEST_CASE("after a key's move throws, a queue with ids can be cleared and used again") {
    for (const subject_type& type : changing_types()) {
        if (!type.moves_can_throw) continue;
        bool threw = true;
        for (std::int64_t point = 0; threw; point += 3) {
            INFO(type.name << ", fault " << point);
            ledger book;
            values source(type, pattern::random, test_seed());
            live_elements() = 0;
            auto queue = type.make_changing(book);
            faults::countdown = point;
            faults::moves_throw = true;
            try {
                for (std::uint32_t i = 0; i < 150; ++i) {
                    queue->set({source.next(), i % 40});
                    if (i % 5 == 4) queue->try_pop();
                }
                threw = false;
            } catch (const injected_fault&) {
                queue->clear();
                REQUIRE(live_elements() == 0);
                queue->set({1, 1});
                REQUIRE(queue->contents().size() == 1);
            }
            faults::countdown = -1;
            faults::moves_throw = false;
            queue.reset();
            REQUIRE((live_elements() == 0 && book.bytes() == 0));
        }
    }
}

TEST_CASE("changes touch no memory beyond an allocation") {
    for_each_changing_subject([](const subject_type& type, values& source) {
        for (const guard side : {guard::page_before, guard::page_after}) {
            require_agreement(type, changes(source, 256, 1000), {.guard_page = side});
        }
    });
}

TEST_CASE("after reserve, no change allocates") {
    for_each_changing_subject([](const subject_type& type, values& source) {
        for (const std::size_t ids : {8U, 60U, type.shrunken ? 300U : 1100U}) {
            script calls{{verb::reserve, {}, ids + 1}};
            for (std::size_t i = 0; i < 6 * ids + 200; ++i) {
                calls.push_back({verb::set, {source.next()}, source.below(ids)});
            }
            require_agreement(type, calls);
        }
    });
}

TEST_CASE("a reserve covers the stale entries of a queue that was once longer") {
    for (const subject_type& type : changing_types()) {
        const std::int64_t later = type.largest_first ? -1 : 1;
        for (const std::size_t ids : {100U, 1500U}) {
            values source(type, pattern::random, test_seed());
            script calls;
            for (std::size_t id = 0; id < ids; ++id) {
                calls.push_back({verb::set, {later * std::int64_t(5000 + source.below(5000))}, id});
            }
            for (std::size_t id = 0; id < ids; ++id) {
                calls.push_back({verb::improve, {later * std::int64_t(ids - id)}, id});
            }
            calls.insert(calls.end(), ids - 10, {verb::pop});
            calls.push_back({verb::round_trip, {}, static_cast<std::size_t>(transfer::copy)});
            calls.push_back({verb::reserve, {}, 11});
            calls.insert(calls.end(), 10, {verb::pop});
            require_agreement(type, calls);
        }
    }
}

TEST_CASE("memory stays linear in the ids under endless rescheduling") {
    for (const subject_type& type : changing_types()) {
        INFO(type.name << " on " << type.build);
        constexpr std::uint32_t ids = 1000;
        const std::int64_t later = type.largest_first ? -1 : 1;
        ledger book;
        const auto queue = type.make_changing(book);
        // Nothing ever comes due, and one id that stays on top keeps all else from surfacing.
        queue->set({0, ids});
        for (std::uint32_t i = 1; i < 100 * ids; ++i) {
            if (i % 7 == 0) queue->erase(i % ids);
            queue->set({later * i, i % ids});
        }
        CHECK(book.peak_bytes() < (type.element_bytes + 8) * ids * 16);
    }
}
