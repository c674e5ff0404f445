#include <fstream>
#include <iterator>
#include <random>
#include <string_view>
#include <vector>

#include "bodies.hpp"
#include "support/catch.hpp"

TEST_CASE("the reader fuzzer's body passes on seeded changes to a graph") {
    std::ifstream file(TOWN_GRAPH);
    const std::vector<std::uint8_t> town{std::istreambuf_iterator<char>(file), {}};
    constexpr std::string_view alphabet = "0123456789 \n\r\t-.acp\xff";
    std::mt19937 random(1);
    for (int round = 0; round < 2000; ++round) {
        std::vector<std::uint8_t> input = town;
        for (int change = 0; change <= round % 4; ++change) {
            input[random() % input.size()] =
                static_cast<std::uint8_t>(alphabet[random() % alphabet.size()]);
        }
        REQUIRE(fuzz::feed_reader(input) == std::string());
    }
}
