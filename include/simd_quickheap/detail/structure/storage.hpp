// Owns the front and the layers: their memory, copies and moves. Compares nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "front.hpp"
#include "iterator.hpp"
#include "pacing.hpp"
#include "split_ahead.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Naming it needs no complete T, so only the members' bodies look into the kernel.
template <class T, class Allocator, class Kernel>
class storage {
public:
    using layers_type = splitting_layers<T, Allocator, Kernel>;
    using memory_type = element_memory<T, Allocator>;

    explicit storage(const Allocator& allocator) noexcept : front_(allocator) {}
    storage(const storage&) = delete;
    storage& operator=(const storage&) = delete;
    ~storage() { delete_layers(layers_); }

    memory_type& memory() noexcept { return front_.memory(); }
    const memory_type& memory() const noexcept { return front_.memory(); }

    Allocator& allocator() noexcept { return memory().allocator(); }
    const Allocator& allocator() const noexcept { return memory().allocator(); }

    bool empty() const noexcept { return front_.empty(); }
    std::size_t size() const noexcept { return front_.size_with_backlog() + in_layers_; }
    T& top() const noexcept { return *front_.begin(); }

    // The elements from top() on that are in pop order.
    std::size_t sorted_count() const noexcept { return front_.size(); }

    const_iterator<T> begin() const noexcept {
        if (empty()) return {};
        if (in_layers_ == 0) return {front_.begin(), front_.backlog_end()};
        return {front_.begin(),    front_.end(),
                layers_->pivots(), std::addressof(layers_->bucket_of(0)),
                layers_->count(),  std::addressof(layers_->waiting())};
    }

    // In the order of the iterators. The visitor must leave the keys as they are.
    template <class Visit>
    void for_each(Visit visit) {
        for (const_iterator<T> at = begin(); at.operator->() != nullptr; at.operator++()) {
            visit(*const_cast<T*>(at.operator->()));
        }
    }

    void clear() noexcept {
        front_.clear();
        if (layers_ != nullptr) layers_->clear();
        in_layers_ = 0;
        pacing_ = {};
    }

    std::size_t max_size() const noexcept {
        // Halved, to leave room for the headers and gaps of the blocks.
        return memory().max_bytes() / sizeof(T) / 2;
    }

    void reserve(std::size_t total) {
        // A buffer grows once three quarters are in use.
        const std::size_t flat =
            total <= front_.local_capacity && front_.is_local() ? total : total + total / 3 + 2;
        if (layers_ == nullptr && flat <= Kernel::geometry::flat_capacity) {
            front_.reserve(flat);
        } else {
            front_.reserve(Kernel::geometry::front_capacity);
            need_layers().reserve_elements(total);
        }
        reserved_ = static_cast<std::uint16_t>(
            smaller(larger<std::size_t>(reserved_, total), Kernel::geometry::flat_capacity));
    }

    void shrink_to_fit() {
        storage fitted(allocator());
        fitted.fill_from(*this);
        reset();
        take(fitted);
    }

    // Precondition: just made or reset. Copies a const Source, or moves from any other.
    template <class Source>
    void fill_from(Source& other) {
        constexpr bool copies = std::is_const_v<Source> || plain<T>;
        using element = std::conditional_t<copies, const T, T>;
        const storage& source = other;
        if (source.in_layers_ == 0 || source.size() <= max_flat_copy() ||
            !source.layers_->is_affordable(source.size())) {
            front_.reserve(source.size());
            return fill_flat<element>(source);
        }
        front_.reserve(larger(Kernel::geometry::front_capacity, source.front_.size()));
        layers_ = new_layers([&](layers_type& fresh) {
            fresh.fill_from(
                static_cast<std::conditional_t<copies, const layers_type&, layers_type&>>(
                    *source.layers_));
        });
        in_layers_ = source.in_layers_;
        pacing_ = source.pacing_;
        front_.fill(static_cast<element*>(source.front_.begin()), source.front_.size());
    }

    // Whether assign_in_place() can copy that queue, without an allocation or a throw.
    bool can_hold(const storage& source) const noexcept {
        return plain<T> && !memory_type::constructs && source.size() <= front_.capacity();
    }

    void assign_in_place(const storage& source) {
        clear();
        fill_flat<const T>(source);
    }

    // Frees all its own memory. The allocator may change afterwards.
    void reset() noexcept {
        front_.reset();
        delete_layers(std::exchange(layers_, nullptr));
        reserved_ = 0;
        in_layers_ = 0;
        pacing_ = {};
    }

    // Precondition: just made or reset, and with an allocator that can free the other's memory.
    void take(storage& other) noexcept {
        front_.take(other.front_);
        layers_ = std::exchange(other.layers_, nullptr);
        in_layers_ = std::exchange(other.in_layers_, 0);
        pacing_ = std::exchange(other.pacing_, {});
        reserved_ = std::exchange(other.reserved_, std::uint16_t{0});
    }

protected:
    layers_type& need_layers() {
        if (layers_ == nullptr) {
            // A reserve that the front alone could serve still holds when the queue shrinks again.
            layers_ = new_layers([&](layers_type& fresh) {
                if (reserved_ != 0) fresh.reserve_elements(reserved_);
            });
        }
        return *layers_;
    }

    // For a queue that has just moved to layers.
    void shorten_buffer() {
        constexpr std::size_t needed = Kernel::geometry::front_capacity;
        if (reserved_ == 0 && front_.capacity() > needed) front_.set_capacity(needed);
    }

    front<T, Allocator, Kernel> front_;
    // Made when the queue first outgrows the buffer.
    layers_type* layers_ = nullptr;
    std::size_t in_layers_ = 0;
    pacing<Kernel> pacing_;

private:
    // Up to here, the layers' allocations would take longer than copying the elements. A refill
    // may have to split them all.
    static constexpr std::size_t max_flat_copy() noexcept {
        constexpr tuning limits = Kernel::geometry::tuning;
        return larger(
            Kernel::geometry::flat_capacity,
            plain<T> ? smaller(limits.max_block_bytes / 4 / sizeof(T), 2 * limits.max_unsplit) : 0);
    }

    // The layers become a backlog, in an order that keeps ties. Precondition: empty, with room.
    template <class Element>
    void fill_flat(const storage& source) {
        front_.clear(source.size());
        const auto append = [&](Element* first, std::size_t count) {
            front_.append_to_backlog(first, count);
        };
        append(source.front_.begin(), source.front_.size_with_backlog());
        front_.set_size(source.front_.size());
        pacing_ = source.pacing_;
        if (source.in_layers_ == 0) return;
        const layers_type& all = *source.layers_;
        for (std::size_t layer = all.count(); layer-- != 0;) {
            append(all.pivots() + layer, 1);
            for (block<T>* at = all.bucket_of(layer).head(); at != nullptr; at = at->next) {
                append(at->first, at->size());
            }
        }
        append(all.waiting().first, all.waiting().size());
    }

    template <class Prepare>
    layers_type* new_layers(Prepare prepare) {
        auto* const fresh =
            ::new (memory().allocate(sizeof(layers_type))) layers_type(memory().allocator());
        detail::on_failure([&] { prepare(*fresh); }, [&] { delete_layers(fresh); });
        return fresh;
    }

    void delete_layers(layers_type* spent) noexcept {
        if (spent == nullptr) return;
        spent->~layers_type();
        memory().deallocate(spent);
    }

    std::uint16_t reserved_ = 0;  // the greatest reserve, as far as the front alone could serve it
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
