// top_k against a stable sort.
#include <algorithm>
#include <cstdint>

#include "support/faults.hpp"
#include "support/property.hpp"

using namespace support;

namespace {

void for_each_top_k(const auto& body) {
    for_each_subject_and_pattern(body, top_k_types());
}

script one_stream(values& source, std::size_t k, std::size_t length, verb how) {
    script calls{{verb::restart, {}, k}};
    if (how == verb::push_range) calls.push_back({how});
    for (std::size_t i = 0; i < length; ++i) {
        if (how != verb::push_range) calls.push_back({verb::push});
        calls.back().values.push_back(source.next());
        if (how == verb::worst) calls.push_back({how});
    }
    return calls;
}

void push_and_ask(top_k_subject& best, values& source) {
    for (std::uint32_t id = 0; id < 160; ++id) {
        best.push({source.next() - 30 * std::int64_t{id}, id});
        if (id > 50 && id < 100) best.worst();
    }
    best.round_trip(transfer::move_elsewhere);
    best.take();
}

}  // namespace

TEST_CASE("a top_k takes the first k of a stable sort, by single pushes and by ranges") {
    for_each_top_k([](const subject_type& type, values& source) {
        for (const std::size_t k : {0U, 1U, 2U, 4U, 5U, 16U, 17U, 31U, 100U, 600U}) {
            for (const std::size_t length : {k / 2, k, k + 1, 2 * k + 1, 5 * k + 100}) {
                require_agreement(type, one_stream(source, k, length, verb::push));
                require_agreement(type, one_stream(source, k, length, verb::push_range));
            }
        }
        require_agreement(type, one_stream(source, SIZE_MAX, 3000, verb::push_range));
    });
}

TEST_CASE("rows of any length, one after another, read nothing past their ends") {
    for_each_top_k([](const subject_type& type, values& source) {
        for (const std::size_t k : {1U, 2U, 3U, 16U, 17U, 40U}) {
            script calls{{verb::restart, {}, k}};
            for (std::size_t length = source.below(3); length < 140; length += 1 + length / 36) {
                calls.push_back({verb::push_range});
                calls.back().values.resize(length % 50 == 7 ? 150 * k + length : length);
                for (std::int64_t& value : calls.back().values) value = source.next();
                if (source.below(3) != 0) calls.push_back({verb::take});
            }
            require_agreement(type, calls);
        }
    });
}

TEST_CASE("worst() is exact after every push") {
    for_each_top_k([](const subject_type& type, values& source) {
        for (const std::size_t k : {1U, 3U, 10U, 32U, 33U, 200U, 1500U}) {
            require_agreement(type, one_stream(source, k, 4 * k + 200, verb::worst));
        }
        require_agreement(type, one_stream(source, SIZE_MAX, 300, verb::worst));
    });
}

TEST_CASE("every member of a top_k agrees with the oracle in any mix, between guard pages") {
    paths_taken = 0;
    bool any_on_vectors = false;
    for_each_top_k([&](const subject_type& type, values& source) {
        for (const std::size_t k : {1U, 7U, 20U, 70U, 400U}) {
            const guard side = source.below(2) == 0 ? guard::page_before : guard::page_after;
            require_agreement(type, selections(source, k, 300 + 10 * k),
                              {.guard_page = k < 70 ? guard::none : side});
        }
        any_on_vectors |= type.kernel != "scalar";
    });
    CHECK(was_taken("cut_candidates"));
    CHECK(was_taken("look_ahead") == any_on_vectors);
    CHECK(was_taken("insert_by_sorting") == any_on_vectors);
    CHECK(was_taken("filter_by_lanes") == any_on_vectors);
}

TEST_CASE("after a throw at any point, a top_k is as if that push had not been made") {
    std::int64_t thrown = 0;
    for (const subject_type& type : top_k_types()) {
        for (const pattern shape : {pattern::few_values, pattern::falling, pattern::rising}) {
            values source(type, shape, test_seed());
            for (const std::size_t k : {2U, 9U, 18U})
                thrown += throw_at_every_point(type, selections(source, k, 70));
        }
    }
    REQUIRE(thrown > 20);
}

TEST_CASE("throws at random points of a long stream change nothing else in a top_k") {
    std::size_t thrown = 0;
    for_each_top_k([&](const subject_type& type, values& source) {
        script calls = selections(source, 150, 2000);
        for (call& each : calls) {
            // Most calls have few fault points, and a cut has very many.
            const std::size_t early = each.what == verb::push || each.what == verb::worst ? 50 : 2;
            const std::size_t point =
                source.below(early) == 0 ? source.below(4) : 20 + source.below(600);
            each.fault_at = static_cast<std::int64_t>(point);
        }
        const outcome result = run(type, calls);
        if (!result.failure.empty()) require_agreement(type, calls);
        thrown += result.faults;
    });
    REQUIRE(thrown > 0);
}

TEST_CASE("after a throwing move nothing leaks, and a top_k can be cleared or destroyed") {
    for (const subject_type& type : top_k_types()) {
        bool threw = type.moves_can_throw;
        for (std::int64_t point = 0; threw; ++point) {
            INFO(type.name << ", fault " << point);
            ledger book;
            values source(type, pattern::drifting, test_seed());
            live_elements() = 0;
            auto best = type.make_top_k(book);
            best->restart(point % 5 < 2 ? 9 : 20);
            faults::countdown = point / 2;
            faults::repeats = point % 2 != 0;
            faults::moves_throw = true;
            try {
                push_and_ask(*best, source);
                threw = false;
            } catch (const injected_fault&) {
                faults::countdown = -1;
                if (point % 3 == 0) {
                    best->clear();
                    REQUIRE(live_elements() == 0);
                    best->push({1, 1});
                    REQUIRE(best->worst() == item{1, 1});
                }
            }
            faults::countdown = -1;
            faults::moves_throw = faults::repeats = false;
            best.reset();
            REQUIRE((live_elements() == 0 && book.bytes() == 0));
        }
    }
}

TEST_CASE("a top_k's memory follows the elements held, and clear() keeps it") {
    for (const subject_type& type : top_k_types()) {
        for (const std::size_t k : {std::size_t{0}, std::size_t{10}, std::size_t{3000}, SIZE_MAX}) {
            INFO(type.name << ", k " << k);
            ledger book;
            values source(type, type.largest_first ? pattern::rising : pattern::falling, 1);
            const auto best = type.make_top_k(book);
            best->restart(k);
            REQUIRE(book.calls() == 0);
            const auto stream = [&] {
                for (std::uint32_t id = 0; id < 10'000; ++id) {
                    best->push({source.next(), id});
                    if (k != 0 && id % 4000 == 0) best->worst();
                    // The bound of docs/top-k.md.
                    if (book.bytes() > (8 * best->size() + 200) * type.element_bytes + 10'000)
                        return false;
                }
                return true;
            };
            REQUIRE(stream());
            REQUIRE((k != 0 || book.calls() == 0));
            const std::size_t calls = book.calls();
            best->clear();
            for (std::uint32_t id = 0; id < 10'000; ++id) best->push({source.next(), id});
            REQUIRE(book.calls() == calls);
        }
    }
}
