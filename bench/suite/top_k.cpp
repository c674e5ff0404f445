// top_k beside the two usual ways to keep the best k of a stream. Those do not keep ties in order.
#include <algorithm>
#include <array>
#include <limits>
#include <simd_quickheap/top_k.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "workloads.hpp"

namespace bench {
namespace {

struct hit {
    float distance;
    std::uint32_t id;
};

using stream = std::span<const hit>;
using by_key = sqh::smallest_first<&hit::distance>;
constexpr auto nearer = [](const hit& a, const hit& b) { return a.distance < b.distance; };
constexpr auto farther = [](const hit& a, const hit& b) { return a.distance > b.distance; };

// A binary heap whose top is replaced in one pass.
std::vector<hit> by_heap(stream hits, std::size_t k) {
    std::vector<hit> heap(hits.begin(), hits.begin() + static_cast<std::ptrdiff_t>(k));
    std::ranges::make_heap(heap, nearer);
    for (const hit next : hits.subspan(k)) {
        if (!nearer(next, heap[0])) continue;
        std::size_t at = 0;
        for (std::size_t left = 1; left < k; left = 2 * at + 1) {
            const std::size_t worse =
                left + (left + 1 != k && nearer(heap[left], heap[left + 1]) ? 1 : 0);
            if (!nearer(next, heap[worse])) break;
            heap[at] = heap[worse];
            at = worse;
        }
        heap[at] = next;
    }
    std::ranges::sort(heap, nearer);
    return heap;
}

// A vector of up to 2k, which std::nth_element cuts back.
std::vector<hit> by_nth_element(stream hits, std::size_t k) {
    std::vector<hit> pool;
    pool.reserve(2 * k);
    const auto cut = [&] {
        std::nth_element(pool.begin(), pool.begin() + static_cast<std::ptrdiff_t>(k - 1),
                         pool.end(), nearer);
        pool.resize(k);
        return pool.back().distance;
    };
    float bound = std::numeric_limits<float>::infinity();
    for (const hit next : hits) {
        if (next.distance >= bound) continue;
        pool.push_back(next);
        if (pool.size() == 2 * k) bound = cut();
    }
    cut();
    std::ranges::sort(pool, nearer);
    return pool;
}

// The stream's distances alone, by id.
std::vector<float> bare_distances;

enum class calls { pushes, range, bare_keys, pruning, asking };

template <calls How, class Compare = by_key>
std::vector<hit> by_top_k(stream hits, std::size_t k) {
    sqh::top_k<hit, Compare> best(k);
    if constexpr (How == calls::range) {
        best.push_range(hits);
    } else if constexpr (How == calls::bare_keys) {
        const auto keys = std::span(bare_distances).subspan(hits[0].id, hits.size());
        best.push_by_key(keys, [&](std::size_t i) noexcept {
            return hit{keys[i], static_cast<std::uint32_t>(i)};
        });
    } else if constexpr (How == calls::asking) {
        for (const hit& next : hits) {
            if (best.size() < k || nearer(next, best.worst())) best.push(next);
        }
    } else {
        for (const hit& next : hits) {
            if (How == calls::pushes || best.bound() == nullptr || nearer(next, *best.bound()))
                best.push(next);
        }
    }
    return best.take();
}

struct selection {
    std::size_t length;
    std::size_t k;
    bool improves;
};

// Short streams are many and all different, so that the CPU cannot learn their branches.
lap time_selection(std::vector<hit> (*select)(stream, std::size_t), selection input,
                   std::uint64_t seed) {
    std::vector<hit> hits(1'000'000);
    random dice(seed);
    for (std::uint32_t id = 0; id < hits.size(); ++id) {
        const std::size_t distance =
            input.improves ? hits.size() - id + dice.below(1000) : dice.below(1U << 24U);
        hits[id] = {static_cast<float>(distance), id};
    }
    bare_distances.resize(hits.size());
    std::ranges::transform(hits, bare_distances.begin(), &hit::distance);
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    for (stream rest = hits; !rest.empty(); rest = rest.subspan(input.length)) {
        for (const hit& each : select(rest.first(input.length), input.k))
            checksum = 3 * checksum + static_cast<std::uint64_t>(each.distance);
    }
    return {nanoseconds(clock::now() - start) / static_cast<double>(hits.size()), checksum};
}

}  // namespace

void add_top_k(plan& all) {
    using way = std::pair<const char*, std::vector<hit> (*)(stream, std::size_t)>;
    const std::array ways = {
        way{"binary heap*", by_heap},
        way{"std::nth_element", by_nth_element},
        way{"push", by_top_k<calls::pushes>},
        way{"push_range", by_top_k<calls::range>},
        way{"push_by_key", by_top_k<calls::bare_keys>},
        way{"pruning by bound()", by_top_k<calls::pruning>},
        way{"pruning by worst()", by_top_k<calls::asking>},
        way{"push, own comparator",
            by_top_k<calls::pushes, std::remove_const_t<decltype(farther)>>},
    };
    for (const selection input :
         {selection{100, 1, false}, selection{100, 10, false}, selection{10'000, 10, false},
          selection{10'000, 100, false}, selection{10'000, 1000, false},
          selection{1'000'000, 10, false}, selection{1'000'000, 1000, false},
          selection{1'000'000, 100'000, false}, selection{100'000, 10, true},
          selection{100'000, 1000, true}}) {
        const std::string name = std::to_string(input.k) + " of " + std::to_string(input.length) +
                                 (input.improves ? ", improving" : "");
        for (const way& each : ways) {
            all.trials.push_back({{"top-k", name, {}, 0, each.first}, 8, [=](std::uint64_t seed) {
                                      return time_selection(each.second, input, seed);
                                  }});
        }
    }
}

}  // namespace bench
