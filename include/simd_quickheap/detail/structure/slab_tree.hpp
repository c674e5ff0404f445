// The allocations of a block pool, in a search tree by address. A large queue has hundreds, and
// push_range asks on every call whether its range lies in one of them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "../base/arithmetic.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A treap: each node has a random priority and lies below all greater ones, which keeps the depth
// logarithmic. The node is the start of its slab, so the tree allocates nothing.
class slab_tree {
    struct node {
        std::array<node*, 2> children;  // at lower addresses, and at higher ones
        std::size_t bytes;
        std::uint32_t priority;
    };

public:
    // How much of a slab's start the tree uses.
    static constexpr std::size_t node_bytes = sizeof(node);

    void insert(std::byte* start, std::size_t bytes) noexcept {
        random_ = next_random(random_);
        node* const fresh = ::new (start) node{{}, bytes, random_};
        node** link = &root_;
        while (*link != nullptr && (*link)->priority > fresh->priority)
            link = &(*link)->children[is_above(fresh, *link)];
        // The new node takes this place, and the subtree that was here partitions into its children.
        std::array<node**, 2> open_ends{&fresh->children[0], &fresh->children[1]};
        for (node* rest = std::exchange(*link, fresh); rest != nullptr;) {
            const bool side = is_above(rest, fresh);
            *open_ends[side] = rest;
            open_ends[side] = &rest->children[!side];
            rest = std::exchange(*open_ends[side], nullptr);
        }
    }

    bool holds(const void* address) const noexcept {
        const node* at = root_;
        while (at != nullptr && !detail::lies_within(address, at, at->bytes))
            at = at->children[is_above(address, at)];
        return at != nullptr;
    }

    // Removes the slab with the lowest address, and returns it. Null if there is none.
    void* extract() noexcept {
        if (root_ == nullptr) return nullptr;
        node** link = &root_;
        while ((*link)->children[0] != nullptr) link = &(*link)->children[0];
        return std::exchange(*link, (*link)->children[1]);
    }

private:
    static bool is_above(const void* a, const void* b) noexcept {
        return detail::address_of(a) > detail::address_of(b);
    }

    node* root_ = nullptr;
    std::uint32_t random_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
