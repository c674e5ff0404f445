#include <random>
#include <vector>

#include "bodies.hpp"
#include "support/property.hpp"

TEST_CASE("the queue fuzzer's body passes on seeded inputs") {
    std::mt19937_64 random(support::test_seed());
    for (int round = 0; round < 250; ++round) {
        std::vector<std::uint8_t> input(120);
        for (std::uint8_t& each : input) each = static_cast<std::uint8_t>(random());
        REQUIRE(fuzz::drive_queue(input) == std::string());
    }
}
