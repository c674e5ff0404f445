#include "support/faults.hpp"
#include "support/property.hpp"

using namespace support;

TEST_CASE("a throw at any point of a short run loses nothing and reorders nothing") {
    std::int64_t thrown = 0;
    for (const subject_type& type : subject_types()) {
        for (const pattern shape : {pattern::few_values, pattern::falling}) {
            values source(type, shape, test_seed());
            script calls = wiggle(source, 30);
            calls.resize(100);
            const script rest = everything(source, type.shrunken ? 30 : 150, 60);
            calls.insert(calls.end(), rest.begin(), rest.end());
            thrown += throw_at_every_point(type, calls);
        }
    }
    REQUIRE(thrown > 100);
}

TEST_CASE("throws at random points of a long run lose nothing and reorder nothing") {
    std::size_t thrown = 0;
    for_each_subject_and_pattern([&](const subject_type& type, values& source) {
        script calls = everything(source, 700, 2500);
        for (call& each : calls) {
            // Most calls have few fault points, and a refill has very many.
            const std::size_t early = each.what >= verb::push_range ? 2 : 100;
            const std::size_t point =
                source.below(early) == 0 ? source.below(4) : 20 + source.below(1500);
            each.fault_at = static_cast<std::int64_t>(point);
        }
        const outcome result = run(type, calls);
        if (!result.failure.empty()) require_agreement(type, calls);
        thrown += result.faults;
    });
    REQUIRE(thrown > 100);
}

namespace {

// Has the last call throw at each of its fault points in turn, and returns how many it has.
std::int64_t fail_last_call_everywhere(const subject_type& type, script calls) {
    for (calls.back().fault_at = 0;; ++calls.back().fault_at) {
        const outcome result = run(type, calls);
        if (!result.failure.empty()) require_agreement(type, calls);
        if (result.faults == 0) return calls.back().fault_at;
    }
}

}  // namespace

TEST_CASE("the allocator may fail at each of its calls in push_range") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        if (type.element_bytes > 8) return;
        const std::size_t size = type.shrunken ? 100 : 600;
        script calls = fill_and_drain(source, size);
        calls.resize(size + size / 6);
        calls.push_back({verb::push_range});
        for (std::size_t i = 0; i < 5 * size; ++i) calls.back().values.push_back(source.next());
        REQUIRE(fail_last_call_everywhere(type, calls) > 0);
    });
}

TEST_CASE("the allocator may fail at each of its calls in a move to another allocator") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        script calls = fill_and_drain(source, 300);
        calls.resize(320);
        calls.push_back({verb::round_trip, {}, static_cast<std::size_t>(transfer::move_elsewhere)});
        // There and back, each with at least a buffer, or the layers, their table and a slab.
        REQUIRE(fail_last_call_everywhere(type, calls) >= (type.shrunken ? 6U : 2U));
    });
}

namespace {

void push_pop_and_erase(subject& queue, values& source) {
    for (std::uint32_t id = 0; id < 150; ++id) {
        queue.push({source.next(), id});
        if (id % 4 == 3) queue.pop();
        if (id % 8 == 7) queue.replace_top({source.next(), id});
    }
    queue.erase_if([](item each) { return each.id % 3 == 0; });
    queue.shrink_to_fit();
    queue.round_trip(transfer::move_elsewhere);
    while (queue.try_pop()) continue;
}

}  // namespace

TEST_CASE("after a throwing move nothing leaks, and the queue can be cleared or destroyed") {
    for (const subject_type& type : subject_types()) {
        if (!type.moves_can_throw) continue;
        for (const pattern shape : {pattern::random, pattern::falling, pattern::jittered}) {
            bool threw = true;
            for (std::int64_t point = 0; threw; ++point) {
                INFO(type.name << ", fault " << point);
                ledger book;
                values source(type, shape, test_seed());
                live_elements() = 0;
                auto queue = type.make(book);
                faults::countdown = point;
                faults::moves_throw = true;
                try {
                    push_pop_and_erase(*queue, source);
                    threw = false;
                } catch (const injected_fault&) {
                    if (point % 2 == 0) {
                        queue->clear();
                        REQUIRE(live_elements() == 0);
                        queue->push({1, 1});
                        REQUIRE(queue->size() == 1);
                    }
                }
                faults::countdown = -1;
                faults::moves_throw = false;
                queue.reset();
                REQUIRE(live_elements() == 0);
                REQUIRE(book.bytes() == 0);
            }
        }
    }
}
