// Files built with different flags may share a queue.
#include "support/property.hpp"

using namespace support;

namespace {

// Calls body(one, other, values) for each two builds of the same queue.
template <class Body>
void for_each_pair_of_builds(Body body) {
    std::size_t pairs = 0;
    for (const subject_type& one : subject_types()) {
        for (const subject_type& other : subject_types()) {
            if (&one == &other || one.name != other.name) continue;
            for (const pattern shape :
                 {pattern::random, pattern::few_values, pattern::falling_runs, pattern::drifting}) {
                INFO("shared with " << other.build << ", seed " << test_seed());
                values source(one, shape, test_seed() + ++pairs);
                body(one, other, source);
            }
        }
    }
    REQUIRE(pairs > 0);
}

}  // namespace

TEST_CASE("any build goes on with a queue that another has begun") {
    for_each_pair_of_builds([](const subject_type& one, const subject_type& other, values& source) {
        for (const std::size_t turn : {1U, 300U}) {
            require_agreement(one, everything(source, 900, 3000),
                              {.partner = &other, .turn = turn});
        }
    });
}

TEST_CASE("a reserve made in one build holds in any other") {
    for_each_pair_of_builds([](const subject_type& one, const subject_type& other, values& source) {
        for (const std::size_t size : {32U, 33U, 64U, 128U, 400U}) {
            script calls = wiggle(source, size);
            calls.insert(calls.begin(), {verb::reserve, {}, size});
            require_agreement(one, calls, {.partner = &other, .turn = 50});
        }
    });
}
