// Keeps the layers few.
#pragma once

#include <cstddef>

#include "../base/compiler.hpp"
#include "../base/path.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Joins a layer and the one above it.
template <class Traits, class Table>
SIMD_QUICKHEAP_NOINLINE void join_upwards(Table& all, std::size_t layer) {
    for (std::size_t each = layer - 1; each <= layer; ++each) {
        auto& source = all.bucket_of(each);
        if (source.is_busy()) source.repair(all.pool(), source.head());
    }
    auto& lower = all.bucket_of(layer);
    const auto upper = all.bucket_of(layer - 1);
    if (lower.tail()->room() == 0) lower.extend(all.pool());
    // The removal moves the lower bucket into the upper one's place.
    all.remove(layer - 1, [&](auto& pivot) {
        all.bucket_of(layer - 1).join(all.pool(), pivot, upper, Traits::tuning.max_unsplit);
    });
}

// Joins neighbours that together hold fewer elements than all below them, the rule of Brodal et al.
// That leaves a logarithmic number of layers. `below` counts for the front. A busy bucket waits for
// the next round, since giving up its chore would take linear time.
//
// Then joins the least neighbours until fewer than `most` are left, which must be at least 3. Both
// steps spare the lowest layer, or they could undo the split that has just made it.
template <class Traits, class Table>
void join_small_layers(Table& all, std::size_t below, std::size_t most) {
    const auto joined_size = [&](std::size_t layer) {
        return all.bucket_of(layer).size() + all.bucket_of(layer - 1).size() + 2;
    };
    const std::size_t lowest = all.count() - 1;
    for (std::size_t layer = all.count(); layer-- > 1;) {
        if (layer == lowest || joined_size(layer) >= below || all.bucket_of(layer).is_busy() ||
            all.bucket_of(layer - 1).is_busy()) {
            below += all.bucket_of(layer).size() + 1;
        } else {
            Traits::took(path::join);
            detail::join_upwards<Traits>(all, layer);
        }
    }
    while (all.count() >= most) {
        Traits::took(path::forced_join);
        std::size_t least = 1;
        for (std::size_t layer = 2; layer + 1 < all.count(); ++layer) {
            if (joined_size(layer) < joined_size(least)) least = layer;
        }
        detail::join_upwards<Traits>(all, least);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
