// A sequence of calls, and ways to make one.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "subject.hpp"

namespace support {

enum class verb : std::uint8_t {
    push,
    pop,
    try_pop,
    push_top,
    replace_top,
    push_range,
    pop_n,
    erase_if,
    clear,
    reserve,
    shrink_to_fit,
    round_trip,
    // For the queues with ids and handles, in place of the pushes.
    set,
    improve,
    erase,
    // For a top_k.
    merge,
    worst,
    take,
    restart,
};

struct call {
    verb what;
    std::vector<std::int64_t> values{};
    // A count, the modulus of the ids that erase_if removes, a transfer, an id or a k. 1
    // makes a queue's push_range a merge.
    std::size_t number = 0;
    // The call throws at its fault point of this index, if it has that many.
    std::int64_t fault_at = -1;
};

using script = std::vector<call>;

// As an id: whichever is on top. A set without a value takes that id's last key again.
inline constexpr std::size_t top_id = UINT32_MAX;

std::string to_string(const script& calls);

enum class pattern : std::uint8_t {
    random,
    rising,
    falling,
    all_equal,
    two_values,
    few_values,
    extremes,
    around_zero,
    sawtooth,
    nearly_rising,
    clusters,
    drifting,
    falling_runs,
    jittered,
    with_nans,
};

inline constexpr std::array all_patterns = {
    pattern::random,       pattern::rising,        pattern::falling,   pattern::all_equal,
    pattern::two_values,   pattern::few_values,    pattern::extremes,  pattern::around_zero,
    pattern::sawtooth,     pattern::nearly_rising, pattern::clusters,  pattern::drifting,
    pattern::falling_runs, pattern::jittered,      pattern::with_nans,
};

// An endless stream of values in a subject's range.
class values {
public:
    values(const subject_type& type, pattern shape, std::uint64_t seed);
    std::int64_t next();
    bool has_nans() const { return shape_ == pattern::with_nans && nan_.has_value(); }
    // Not a standard distribution, whose results differ between libraries.
    std::size_t below(std::size_t bound) { return static_cast<std::size_t>(random_() % bound); }

private:
    bool is_nan_next();
    std::int64_t unclamped();
    std::int64_t least_;
    std::int64_t greatest_;
    std::optional<std::int64_t> nan_;
    pattern shape_;
    std::mt19937_64 random_;
    std::int64_t step_ = 0;
};

// Pushes that many, then pops them.
script fill_and_drain(values& source, std::size_t size);
// One push_range, then a few pops and pushes.
script build_and_drain(values& source, std::size_t size);
// Grows to that size with pops in between, holds it, and shrinks.
script wiggle(values& source, std::size_t size);
// Bursts of every call, at sizes up to about that one.
script everything(values& source, std::size_t size, std::size_t length);
// Bursts of every call of a queue with ids or handles, on that many ids.
script changes(values& source, std::size_t ids, std::size_t length);
// A queue with ids or handles fills up with that many, changes, and nearly drains, `count` times.
script tides(values& source, std::size_t ids, std::size_t count);
// Bursts of every call of a top_k with that k, until about `length` elements have been pushed.
script selections(values& source, std::size_t k, std::size_t length);
// What a fuzzer's bytes stand for.
script from_bytes(const subject_type& type, std::span<const std::uint8_t> bytes);

}  // namespace support
