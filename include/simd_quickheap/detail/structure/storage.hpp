// Owns the front and the layers: their memory, copies and moves. Compares nothing.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "front.hpp"
#include "iterator.hpp"
#include "layers.hpp"
#include "pacing.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Naming it needs no complete T, so only the members' bodies look into the kernel.
template <class T, class Allocator, class Kernel>
class storage {
public:
    using layers_type = layers<T, Allocator, Kernel>;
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
    std::size_t size() const noexcept { return front_.size() + in_layers_; }
    T& top() const noexcept { return *front_.begin(); }

    // The elements from top() on that are in pop order.
    std::size_t sorted_count() const noexcept { return front_.size(); }

    const_iterator<T> begin() const noexcept {
        if (empty()) return {};
        if (in_layers_ == 0) return {front_.begin(), front_.end(), nullptr, nullptr, 0};
        return {front_.begin(), front_.end(), layers_->pivots(),
                std::addressof(layers_->bucket_of(0)), layers_->count()};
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
        const std::size_t in_front =
            total > Kernel::geometry::least_crowded ? Kernel::geometry::front_capacity : total;
        if (in_front > front_.capacity()) front_.set_capacity(in_front);
        if (total > Kernel::geometry::least_crowded || layers_ != nullptr) {
            need_layers().reserve_elements(total);
        }
        reserved_ = true;
    }

    void shrink_to_fit() {
        if (in_layers_ == 0) front_.set_capacity(front_.size());
        reserved_ = false;
        delete_layers(std::exchange(layers_, in_layers_ != 0 ? clone(*layers_) : nullptr));
    }

    // Precondition: just made or reset. Copies a const Source, or moves from any other.
    template <class Source>
    void fill_from(Source& other) {
        constexpr bool copies = std::is_const_v<Source> || plain<T>;
        const storage& source = other;
        const bool layered = source.in_layers_ != 0;
        front_.set_capacity(layered ? Kernel::geometry::front_capacity : source.front_.size());
        if (layered) {
            layers_ =
                clone<std::conditional_t<copies, const layers_type, layers_type>>(*source.layers_);
        }
        in_layers_ = source.in_layers_;
        pacing_ = source.pacing_;
        front_.template fill<std::conditional_t<copies, const T, T>>(source.front_.begin(),
                                                                     source.front_.size());
    }

    // Frees all its own memory. The allocator may change afterwards.
    void reset() noexcept {
        front_.reset();
        delete_layers(std::exchange(layers_, nullptr));
        reserved_ = false;
        in_layers_ = 0;
        pacing_ = {};
    }

    // Precondition: just made or reset, and with an allocator that can free the other's memory.
    void take(storage& other) noexcept {
        front_.take(other.front_);
        layers_ = std::exchange(other.layers_, nullptr);
        in_layers_ = std::exchange(other.in_layers_, 0);
        pacing_ = std::exchange(other.pacing_, {});
        reserved_ = std::exchange(other.reserved_, false);
    }

protected:
    layers_type& need_layers() {
        if (layers_ == nullptr) {
            // A reserve that the front alone could serve still holds when the queue shrinks again.
            layers_ = new_layers([&](layers_type& fresh) {
                if (reserved_) fresh.reserve_elements(Kernel::geometry::least_crowded);
            });
        }
        return *layers_;
    }

    front<T, Allocator, Kernel> front_;
    // Made at the first spill, which keeps a tiny queue small.
    layers_type* layers_ = nullptr;
    std::size_t in_layers_ = 0;
    pacing<Kernel> pacing_;

private:
    template <class Source>
    layers_type* clone(Source& source) {
        return new_layers([&](layers_type& fresh) { fresh.fill_from(source); });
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

    bool reserved_ = false;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
