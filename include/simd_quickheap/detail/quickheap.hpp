// The algorithm.
//
//     layer 0     pivot | block -> block -> block -> block      pops last
//     layer 1     pivot | block -> block
//     layer 2     pivot | block
//     front       a short sorted array                          pops first
//
// A layer is one pivot and a bucket of the elements that pop after it and before the next pivot up.
// A push appends to the layer where it belongs, or below every pivot inserts into the front; a
// crowded front spills into a new layer. A pop takes the front's first element. Before it takes the
// last, it splits the lowest bucket until that is short, and sorts it into the front. So the front
// is empty only when the queue is.
//
// Ties pop in push order because every step keeps one invariant: equivalent elements lie in pop
// order, front before layers, lower layer before upper, pivot before bucket, and left to right.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <type_traits>
#include <utility>

#include "batch.hpp"
#include "compiler.hpp"
#include "front.hpp"
#include "front_policy.hpp"
#include "iterator.hpp"
#include "layers.hpp"
#include "memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Holds no comparator: the calls that compare are handed one.
template <class T, class Allocator, class Kernel>
class quickheap {
    using layers_type = layers<T, Allocator, Kernel>;
    using memory_type = memory<T, Allocator>;

public:
    explicit quickheap(const Allocator& allocator) noexcept : front_(allocator) {}
    quickheap(const quickheap&) = delete;
    quickheap& operator=(const quickheap&) = delete;
    ~quickheap() { delete_layers(layers_); }

    memory_type& elements() noexcept { return front_.elements(); }
    const memory_type& elements() const noexcept { return front_.elements(); }

    bool empty() const noexcept { return front_.empty(); }
    std::size_t size() const noexcept { return front_.size() + in_layers_; }
    T& top() const noexcept { return *front_.begin(); }

    const_iterator<T> begin() const noexcept {
        if (empty()) return {};
        if (in_layers_ == 0) return {front_.begin(), front_.end(), nullptr, nullptr, 0};
        return {front_.begin(), front_.end(), layers_->pivots(),
                std::addressof(layers_->bucket_of(0)), layers_->count()};
    }

    // Moves from the element, which must not be one of the queue's own. Only the shortest ways are
    // written here: g++ inlines a push only while it stays this small, and that is worth a sixth.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element) {
        if (push_to_layers(compare, element)) return;
        if (front_.full()) [[unlikely]] {
            make_room_and_push<passed<T>>(compare, detail::pass(element));
        } else if (front_.would_lead(compare, element)) {
            front_.push_top(element);
        } else {
            push_behind_top<passed<T>>(compare, detail::pass(element));
        }
    }

    // Pushes an array, batch by batch, at the speed of a split.
    template <class Compare>
    void push_all(Compare& compare, const T* first, std::size_t count) {
        using limits = batch<T, Kernel>;
        while (count != 0) {
            // No longer than the queue, or the pivots would say little about it.
            const std::size_t fitting = smaller(size(), limits::capacity);
            const std::size_t taken = smaller(count, larger(fitting, limits::min_length));
            if (in_layers_ == 0 || taken < limits::min_length ||
                !push_batch(compare, first, taken)) {
                for (std::size_t i = 0; i < taken; ++i) {
                    T element = elements().make(first[i]);
                    push(compare, element);
                }
            }
            first += taken;
            count -= taken;
        }
    }

    // Makes drop_top() safe. Never compares the top, whose pointee may be gone by now.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void prepare_pop(Compare& compare) {
        if (front_.begin() + 1 == front_.end() && in_layers_ != 0) [[unlikely]] {
            refill(compare);
        }
    }

    // How often drop_top() may be called after prepare_pop().
    std::size_t prepared() const noexcept { return front_.size() - (in_layers_ != 0 ? 1 : 0); }

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept { front_.drop_top(); }

    template <class Compare>
    SIMD_QUICKHEAP_INLINE T replace_top(Compare& compare, T& element) {
        prepare_pop(compare);
        const bool placed = push_to_layers(compare, element);
        T departing(std::move(top()));
        drop_top();
        if (!placed) {
            detail::on_failure(
                [&]() SIMD_QUICKHEAP_INLINE_LAMBDA { front_.insert(compare, element); },
                [&] { front_.push_top(departing); });
        }
        return departing;
    }

    // A condemned element is never compared again. The top goes last, so that a throw always
    // leaves one.
    template <class Compare, class Predicate>
    void erase_if(Compare& compare, Predicate& condemns) {
        if (empty()) return;
        front_.erase_behind_top(condemns);
        if (in_layers_ != 0) {
            const auto recount = [&] { in_layers_ = layers_->size(); };
            detail::on_failure([&] { layers_->erase_above_lowest_pivot(condemns); }, recount);
            recount();
            erase_lowest_pivot(compare, condemns);
        }
        prepare_pop(compare);
        if (condemns(top())) drop_top();
    }

    void clear() noexcept {
        front_.clear();
        if (layers_ != nullptr) layers_->clear();
        in_layers_ = 0;
        policy_ = {};
    }

    void reserve(std::size_t total) {
        const std::size_t in_front = total > Kernel::crowded_front ? Kernel::front_capacity : total;
        if (in_front > front_.capacity()) front_.set_capacity(in_front);
        if (total > Kernel::crowded_front || layers_ != nullptr) {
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
    void fill_from(Source& source) {
        constexpr bool copies = std::is_const_v<Source> || plain<T>;
        const bool layered = source.in_layers_ != 0;
        front_.set_capacity(layered ? Kernel::front_capacity : source.front_.size());
        if (layered) {
            layers_ =
                clone<std::conditional_t<copies, const layers_type, layers_type>>(*source.layers_);
        }
        in_layers_ = source.in_layers_;
        policy_ = source.policy_;
        front_.template fill<std::conditional_t<copies, const T, T>>(source.front_.begin(),
                                                                     source.front_.size());
    }

    // Frees all its own memory. The allocator may change afterwards.
    void reset() noexcept {
        front_.reset();
        delete_layers(std::exchange(layers_, nullptr));
        reserved_ = false;
        in_layers_ = 0;
        policy_ = {};
    }

    // Precondition: just made or reset, and with an allocator that can free the other's memory.
    void take(quickheap& other) noexcept {
        front_.take(other.front_);
        layers_ = std::exchange(other.layers_, nullptr);
        in_layers_ = std::exchange(other.in_layers_, 0);
        policy_ = std::exchange(other.policy_, {});
        reserved_ = std::exchange(other.reserved_, false);
    }

    void swap_contents(quickheap& other) noexcept {
        if (this == std::addressof(other)) return;
        quickheap held(elements().allocator());
        held.take(*this);
        take(other);
        other.take(held);
    }

private:
    friend inspector;

    // False if the element belongs in the front.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool push_to_layers(Compare& compare, T& element) {
        if (in_layers_ == 0) return false;
        layers_type& all = *layers_;
        const auto rank = Kernel::rank(element);
        if (Kernel::precedes_pivots(compare, element, rank, all.view())) return false;
        // Where nearly all pushes go to the top layer, a predicted branch is faster than the scan.
        const bool on_top =
            all.count() == 1 ||
            (policy_.growing() && !Kernel::precedes_pivots(compare, element, rank, all.view(1)));
        if (on_top) Kernel::traits::took(path::push_to_top_layer);
        const std::size_t layer =
            on_top ? 0 : Kernel::count_later_pivots(compare, element, rank, all.view());
        all.bucket_of(layer).append(all.pool(), std::move(element));
        ++in_layers_;
        return true;
    }

    // Pushes all or none: none if too many belong in the front.
    template <class Compare>
    bool push_batch(Compare& compare, const T* first, std::size_t count) {
        // Inserting into the front is the slow way in, so first narrow what it stands for.
        const std::size_t kept = larger<std::size_t>(2, size() / count * 4);
        if (front_.size() > 2 * kept) spill(kept);
        batch<T, Kernel> pending;
        if (!pending.distribute(compare, *layers_, first, count,
                                front_.capacity() - front_.size())) {
            Kernel::traits::took(path::batch_refused);
            return false;
        }
        Kernel::traits::took(path::push_batch);
        in_layers_ += count - pending.rest().size();
        for (T* at = pending.rest().first; at != pending.rest().last; ++at) {
            front_.insert(compare, *at);
        }
        return true;
    }

    // Precondition: the front is not full.
    template <class Element, class Compare>
    SIMD_QUICKHEAP_NOINLINE void push_behind_top(Compare& compare, Element element) {
        constexpr std::size_t deep = Kernel::crowded_front / 4;
        if (front_.size() >= Kernel::crowded_front &&
            policy_.note_push(!detail::before(compare, element, front_.begin()[deep])))
            [[unlikely]] {
            Kernel::traits::took(path::early_spill);
            make_room_and_push<passed<T>>(compare, detail::pass(element));
        } else {
            front_.insert_behind_top(compare, element);
        }
    }

    template <class Element, class Compare>
    SIMD_QUICKHEAP_NOINLINE void make_room_and_push(Compare& compare, Element element) {
        const std::size_t capacity = front_.capacity();
        if (front_.full() && capacity < Kernel::front_capacity) {
            front_.set_capacity(
                smaller(larger<std::size_t>(8, 4 * capacity), Kernel::front_capacity));
        } else {
            front_.set_capacity(Kernel::front_capacity);
            // Keeping few sends most of the next pushes to the layers.
            spill(2);
        }
        push(compare, element);
    }

    // Moves all but the first `kept` elements of the front into a new lowest layer.
    void spill(std::size_t kept) {
        need_layers().add_sorted(front_.begin() + kept, front_.end());
        in_layers_ += front_.size() - kept;
        front_.truncate(kept);
        policy_.note_spill();
    }

    // Precondition: the front holds only the top. Fills it up behind that.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void refill(Compare& compare) {
        layers_type& all = *layers_;
        const std::size_t wanted = policy_.refill_size(in_layers_);
        const bool sorted = all.split_until_ready(compare, wanted);
        const std::size_t layer = all.count() - 1;
        bucket<T>& source = all.lowest();
        T* const first = source.head()->first;
        // Of a long sorted bucket, the front takes the start, and the next element becomes the
        // pivot.
        const bool whole = all.fits(source, wanted);
        const std::size_t count =
            whole ? source.size() : smaller(wanted, source.head()->size() - 1);
        const auto next_rank = whole ? all.ranks()[layer] : Kernel::rank(first[count]);
        alignas(line_bytes) std::array<std::int32_t, Kernel::sort_width> order;
        if (!sorted) Kernel::sort(compare, first, count, all.view(), order.data());

        // Only a move can throw from here on.
        temporary<T, memory_type> old_top(elements(), std::move(top()));
        drop_top();
        if (sorted) {
            front_.fill(first, count);
        } else {
            front_.fill(first, order.data(), count);
        }
        front_.push_top(all.pivots()[layer]);
        front_.push_top(old_top.get());
        in_layers_ -= count + 1;
        policy_.note_refill(in_layers_ != 0);
        if (sorted) Kernel::traits::took(path::refill_sorted);
        if (whole) {
            all.discard_lowest();
        } else {
            Kernel::traits::took(path::refill_in_part);
            all.replace_pivot(layer, first[count], next_rank);
            source.drop_first(all.pool(), count + 1);
        }
    }

    // The front's last element can stand in for that pivot. Failing one, the pivot joins the front.
    template <class Compare, class Predicate>
    void erase_lowest_pivot(Compare& compare, Predicate& condemns) {
        if (front_.size() == 1) {
            refill(compare);
            if (condemns(front_.begin()[1])) {
                elements().assign(front_.begin() + 1, top());
                drop_top();
            }
            return;
        }
        const std::size_t layer = layers_->count() - 1;
        T& stand_in = front_.end()[-1];
        const auto rank = Kernel::rank(stand_in);
        if (condemns(layers_->pivots()[layer])) {
            layers_->replace_pivot(layer, stand_in, rank);
            front_.truncate(front_.size() - 1);
        }
    }

    layers_type& need_layers() {
        if (layers_ == nullptr) {
            // A reserve that the front alone could serve still holds when the queue shrinks again.
            layers_ = new_layers([&](layers_type& fresh) {
                if (reserved_) fresh.reserve_elements(Kernel::crowded_front);
            });
        }
        return *layers_;
    }

    template <class Source>
    layers_type* clone(Source& source) {
        return new_layers([&](layers_type& fresh) { fresh.fill_from(source); });
    }

    template <class Prepare>
    layers_type* new_layers(Prepare prepare) {
        auto* const fresh =
            ::new (elements().allocate(sizeof(layers_type))) layers_type(elements().allocator());
        detail::on_failure([&] { prepare(*fresh); }, [&] { delete_layers(fresh); });
        return fresh;
    }

    void delete_layers(layers_type* spent) noexcept {
        if (spent == nullptr) return;
        spent->~layers_type();
        elements().deallocate(spent);
    }

    front<T, Allocator, Kernel> front_;
    // Made at the first spill, which keeps a tiny queue small.
    layers_type* layers_ = nullptr;
    std::size_t in_layers_ = 0;
    front_policy<Kernel> policy_;
    bool reserved_ = false;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
