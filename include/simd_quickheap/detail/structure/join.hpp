// Keeps the layers few.
#pragma once

#include <cstddef>

#include "../base/path.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Joins neighbours that together hold fewer elements than all below them, the rule of Brodal et al.
// That leaves a logarithmic number of layers. `below` counts for the front.
template <class Traits, class Table>
void join_small_layers(Table& all, std::size_t below) {
    for (std::size_t layer = all.count(); layer-- > 1;) {
        auto& lower = all.bucket_of(layer);
        const auto upper = all.bucket_of(layer - 1);
        if (lower.size() + 1 + upper.size() + 1 >= below) {
            below += lower.size() + 1;
            continue;
        }
        Traits::took(path::join);
        if (lower.tail()->room() == 0) lower.extend(all.pool());
        // The removal moves the lower bucket into the upper one's place.
        all.remove(layer - 1,
                   [&](auto& pivot) { all.bucket_of(layer - 1).join(all.pool(), pivot, upper); });
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
