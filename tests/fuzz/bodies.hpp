// What the fuzzers do with an input. The ordinary tests replay seeded inputs through the same code.
// Each returns an empty string, or what went wrong.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace fuzz {

std::string drive_queue(std::span<const std::uint8_t> input);
std::string feed_reader(std::span<const std::uint8_t> input);

}  // namespace fuzz
