// A closed queueing network: customers wander between stations, each of which serves one at a time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace demo {

struct event {
    std::uint64_t time;
    std::uint32_t customer;
    // Only std::priority_queue needs this, to handle simultaneous events in the order they came.
    std::uint32_t serial;
};

struct later_or_younger {
    bool operator()(const event& a, const event& b) const {
        return a.time != b.time ? a.time > b.time : a.serial > b.serial;
    }
};

// Returns a hash of who was served when, which differs if any two events swap.
template <class Queue>
std::uint64_t simulate(std::uint32_t customers) {
    constexpr std::uint32_t events = 3'000'000;
    constexpr std::uint32_t stations = 1024;
    std::vector<std::uint64_t> busy_until(stations);
    std::uint64_t state = 1;
    const auto random_below = [&](std::uint64_t bound) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        return (state >> 32U) * bound >> 32U;
    };
    const std::uint64_t longest_walk = std::uint64_t{20} * customers;

    Queue pending;
    std::uint32_t serial = 0;
    for (; serial < customers; ++serial) pending.push({random_below(longest_walk), serial, serial});
    std::uint64_t hash = 0;
    for (std::uint32_t handled = 0; handled < events; ++handled) {
        const event arrival = pending.top();
        pending.pop();
        std::uint64_t& leaves = busy_until[random_below(stations)];
        leaves = std::max(leaves, arrival.time) + random_below(10'000);
        pending.push({leaves + random_below(longest_walk), arrival.customer, serial++});
        hash = hash * 1'000'003 + (arrival.time ^ arrival.customer);
    }
    return hash;
}

}  // namespace demo
