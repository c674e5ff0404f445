// A quickheap that does without layers while it is small. The algorithm does not depend on this
// file.
//
// Each layer pins a block, which a few hundred elements cannot afford. So they all lie in the
// front's buffer, which grows as a vector's does:
//
//     | room | front, sorted | tail, unsorted | room |
//
// A push that pops after the front is appended, so first in, first out shifts nothing. A refill
// sorts the tail's earliest elements into the front. When the buffer is full, the tail becomes the
// first layer, and the quickheap takes over until its layers are empty again.
//
// Invariant: there is a tail only while the front is not empty and the layers are. The front pops
// before the tail, and equivalent elements lie in pop order.
#pragma once

#include "bulk.hpp"
#include "quickselect.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Allocator, class Traits>
class small_queue {
    using heap_type = quickheap<T, Compare, Allocator, Traits>;

public:
    using kernel_type = typename heap_type::kernel_type;
    using memory_type = element_memory<T, Allocator>;

    explicit small_queue(const Allocator& allocator) noexcept : heap_(allocator) {}
    small_queue(const small_queue&) = delete;
    small_queue& operator=(const small_queue&) = delete;
    ~small_queue() { front().extend(tail_size_); }  // the front then destroys the tail too

    memory_type& memory() noexcept { return front().memory(); }
    Allocator& allocator() noexcept { return memory().allocator(); }
    const Allocator& allocator() const noexcept { return front().memory().allocator(); }

    bool empty() const noexcept { return front().empty(); }
    std::size_t size() const noexcept { return front().size() + unsorted_size(); }
    // Halved, to leave room for the headers and gaps of the blocks.
    std::size_t max_size() const noexcept { return front().memory().max_bytes() / sizeof(T) / 2; }
    T& top() const noexcept { return *front().begin(); }
    // How many elements from top() on lie in pop order.
    std::size_t sorted_size() const noexcept { return front().size(); }

    const_iterator<T> begin() const noexcept {
        return empty() ? const_iterator<T>() : layers().begin_after(front().begin(), tail_end());
    }

    // Whether the element is one of the queue's. Takes O(log n) time.
    bool owns(const T* element) const noexcept {
        return detail::lies_within(element, front().begin(), in_buffer() * sizeof(T)) ||
               layers().owns(element);
    }

    // Pushing.

    // Moves from the element, which must not be the queue's own. Only the commonest cases are
    // written here: g++ inlines a push only while it stays this small, which is worth a sixth.
    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element) {
        if (heap_.try_push_to_layer(compare, element)) return;
        if constexpr (tuning::inserts_from_back) {
            if (keys_rise() && try_insert_from_back(compare, element)) return;
        }
        if (!front().try_push_top(compare, element))
            insert<passed<T>>(compare, detail::pass(element));
    }

    // Fills an empty queue with copies, and orders little more than the first pops need. False, and
    // no change, if pushes would be faster. After a throw the queue is still empty.
    bool try_build(Compare& compare, const T* first, std::size_t count) {
        if (!empty() || count < tuning::least_built) return false;
        if (count <= smaller(larger(max_capacity(), front().capacity()), tuning::small_capacity)) {
            front().ensure_capacity(count);
            clear(count);
            front().append_run(first, count);
            move_to_tail(count);
            detail::on_failure([&] { refill(compare); }, [&] { clear(); });
            return true;
        }
        // Finding the top takes as many comparisons as pushing would, so they must be cheap.
        if constexpr (cheap_to_compare<T, Compare> && kernel_type::geometry::keys::is_numeric &&
                      !memory_type::constructs) {
            ensure_layers();
            detail::on_failure(
                [&] { detail::build_layer(heap_, compare, const_cast<T*>(first), count); },
                [&] { clear(); });
            return true;
        }
        return false;
    }

    // Popping: prepare_pop() does all that can throw, and drop_top() removes the top.

    // Never compares the present top, whose pointee may be gone by now.
    SIMD_QUICKHEAP_INLINE void prepare_pop(Compare& compare) {
        SIMD_QUICKHEAP_ASSERT(!empty());
        if (!front().has_second() && unsorted_size() != 0) [[unlikely]] {
            refill(compare);
        }
    }

    // How often drop_top() may be called after prepare_pop().
    std::size_t prepared() const noexcept {
        return front().size() - (unsorted_size() != 0 ? 1 : 0);
    }

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept {
        SIMD_QUICKHEAP_ASSERT(prepared() != 0);
        front().drop_top();
    }

    // Pops, then pushes. After a throw the old top is back in its place.
    SIMD_QUICKHEAP_INLINE T replace_top(Compare& compare, T& element) {
        prepare_pop(compare);
        T departing(std::move(top()));
        drop_top();
        detail::on_failure([&]() SIMD_QUICKHEAP_INLINE_LAMBDA { push(compare, element); },
                           [&] { restore_top(departing); });
        return departing;
    }

    // Asks once about each element, and never compares one that the predicate has accepted.
    void erase_if(Compare& compare, auto& predicate) {
        if (empty()) return;
        T* end = tail_end();
        detail::and_finally([&] { detail::erase_from<1>(memory(), front().end(), end, predicate); },
                            [&] { tail_size_ = detail::length(front().end(), end); });
        detail::erase_behind_top_if(heap_, compare, predicate);
        prepare_pop(compare);
        if (predicate(top())) drop_top();
    }

    // Memory and copies. queue_state.hpp says what the last five must do.

    // Leaves `room` slots behind the front.
    void clear(std::size_t room = 0) noexcept {
        front().extend(detail::exchange(tail_size_, 0));
        front().clear(room);
        layers().clear();
        guesses_ = {};
    }

    void keep_outside_object() noexcept { front().keep_outside_object(); }

    void reserve(std::size_t total) {
        const auto whole = including_tail();
        // With this capacity, the buffer always has enough spare room to slide in.
        const std::size_t needed = front().is_within_object() && total <= front().capacity()
                                       ? total
                                       : total + total / (tuning::least_spare - 1) + 2;
        if (!layers().is_allocated() && needed <= tuning::small_capacity) {
            front().ensure_capacity(needed);
        } else {
            heap_.reserve(larger<std::size_t>(total, reserved_));
        }
        reserved_ = static_cast<std::uint16_t>(
            smaller(larger<std::size_t>(reserved_, total), tuning::small_capacity));
    }

    void shrink_to_fit() {
        small_queue fitted(allocator());
        fitted.fill_from(*this);
        reset();
        take(fitted);
    }

    template <class Source>
    void fill_from(Source& source) {
        using element = std::conditional_t<std::is_const_v<Source> || plain<T>, const T, T>;
        if (source.front().stays_outside_object()) keep_outside_object();
        if (!source.layers().empty() && source.size() > tuning::max_small_copy &&
            source.layers().table().suits_a_copy_of(source.size())) {
            return detail::copy_layers<element>(heap_, source.heap_);
        }
        front().ensure_capacity(source.size());
        assign_small<element>(source);
    }

    bool can_hold(const small_queue& source) const noexcept {
        return plain<T> && !memory_type::constructs && source.size() <= front().capacity();
    }

    void assign_in_place(const small_queue& source) { assign_small<const T>(source); }

    void reset() noexcept {
        front().extend(detail::exchange(tail_size_, 0));
        front().reset();
        layers().reset();
        guesses_ = {};
        reserved_ = 0;
    }

    void take(small_queue& other) noexcept {
        other.front().extend(other.tail_size_);
        front().take(other.front());
        layers().take(other.layers());
        move_to_tail(detail::exchange(other.tail_size_, 0));
        guesses_ = detail::exchange(other.guesses_, {});
        reserved_ = detail::exchange(other.reserved_, 0);
    }

private:
    friend inspector;
    using tuning = tuning_for<kernel_type>;

    // Any values are correct. They change only the speed.
    struct guesses {
        // A bit for each of the last eight insertions, set unless it landed near the back.
        std::uint8_t missed_back = UINT8_MAX;
        // Whether pushes alone have filled the front, and no refill.
        bool is_growing = true;
    };

    typename heap_type::front_type& front() noexcept { return heap_.front(); }
    const typename heap_type::front_type& front() const noexcept { return heap_.front(); }
    typename heap_type::layers_type& layers() noexcept { return heap_.layers(); }
    const typename heap_type::layers_type& layers() const noexcept { return heap_.layers(); }

    T* tail_end() const noexcept { return front().end() + tail_size_; }
    std::size_t unsorted_size() const noexcept { return tail_size_ + layers().size(); }
    std::size_t in_buffer() const noexcept { return front().size() + tail_size_; }
    bool has_room_behind() const noexcept { return front().room_behind() != tail_size_; }
    bool is_crowded() const noexcept { return front().size() >= tuning::crowded_when_small; }

    // Only moves the border between the front and the tail.
    void move_to_tail(std::size_t count) noexcept {
        front().shorten(count);
        tail_size_ += count;
    }

    // While the result lives, the front spans the tail too, and so takes it along when it moves.
    auto including_tail() noexcept {
        front().extend(tail_size_);
        return at_exit([this] { front().shorten(tail_size_); });
    }

    bool keys_rise() const noexcept {
        return (guesses_.missed_back & ((1U << tuning::rising_insertions) - 1)) == 0;
    }

    // Without a branch, since in a short front any push may land at the back by chance.
    SIMD_QUICKHEAP_INLINE void note_landing(bool is_near_back) noexcept {
        guesses_.missed_back =
            static_cast<std::uint8_t>(guesses_.missed_back * 2U + (is_near_back ? 0U : 1U));
    }

    // The rest of a push, for an element that pops before all layers.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void insert(Compare& compare, Element element) {
        detail::receive<Element>(element);
        // Without one of these reasons to try appending first, that test would mispredict.
        const bool may_append = layers().empty() && (tail_size_ != 0 || keys_rise() ||
                                                     is_crowded() || !front().has_room_before());
        const bool at_back = may_append && !empty() && goes_to_back(compare, element);
        if (!(at_back ? has_room_behind() : front().has_room_before())) [[unlikely]] {
            if constexpr (plain<T>) {
                if (front().is_within_object() && front().has_room_before() && tail_size_ == 0)
                    return front().slide_to_start(), append(element);
            }
            return make_room_and_push<Element>(compare, detail::pass_on(element), at_back);
        }
        if (at_back) return append(element);
        const std::size_t near_back = tuning::near_back(front().size());
        note_landing(front().insert(compare, element) <= near_back);
    }

    SIMD_QUICKHEAP_INLINE bool follows_front(Compare& compare, T& element) {
        return !detail::before(compare, element, front().end()[-1]);
    }

    // Whether to append the element. First shortens a front that is too long to insert into.
    SIMD_QUICKHEAP_INLINE bool goes_to_back(Compare& compare, T& element) {
        if (follows_front(compare, element)) return true;
        // With no free slot before the top, the element may be a new top. Keep the front whole, so
        // that falling keys stay sorted.
        if (!is_crowded() || !front().has_room_before() || front().size() <= wanted_sorted())
            return false;
        move_to_tail(front().size() - wanted_sorted());
        return follows_front(compare, element);
    }

    std::size_t wanted_sorted() const noexcept {
        if (guesses_.is_growing) return tuning::kept_while_growing;
        const std::size_t share = larger(in_buffer() / tuning::sorted_share,
                                         smaller(in_buffer() / 2, least_crowded<Traits>));
        return front().size() < share ? front().size()
                                      : larger(tuning::crowded_when_small, share) - 2;
    }

    // The element follows the front, and lengthens it if there is no tail.
    SIMD_QUICKHEAP_INLINE void append(T& element) {
        Traits::took("append_to_front");
        const std::size_t tail_size = tail_size_;
        memory().construct(tail_end(), std::move(element));
        if (tail_size == 0) return front().extend(1);
        tail_size_ = tail_size + 1;
    }

    SIMD_QUICKHEAP_NOINLINE bool try_insert_from_back(Compare& compare, T& element) {
        if (empty() || unsorted_size() != 0 || !(has_room_behind() || try_make_room(true)))
            return false;
        const bool is_near_back =
            front().try_insert_from_back(compare, element, tuning::near_back(front().size()));
        note_landing(is_near_back);
        return is_near_back;
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void make_room_and_push(Compare& compare, Element element,
                                                    bool at_back) {
        if (!try_make_room(at_back)) {
            move_to_layers(compare);
        } else if (at_back) {
            return append(element);
        }
        push(compare, element);
    }

    // The slot that the pop has freed may lie behind by now. If a move has thrown, there may be
    // none.
    SIMD_QUICKHEAP_INLINE void restore_top(T& departed) {
        const auto whole = including_tail();
        if (!front().has_room_before()) front().slide(0);
        if (front().has_room_before()) front().push_top(departed);
    }

    // Slides the elements or grows the buffer, for a push to the back or to the other end. False if
    // the buffer may not grow.
    SIMD_QUICKHEAP_INLINE bool try_make_room(bool at_back) {
        const std::size_t capacity = front().capacity();
        const std::size_t spare = capacity - in_buffer();
        // A tiny buffer is used to the last slot.
        const bool is_tiny = front().is_within_object() || capacity * sizeof(T) <= line_bytes;
        const bool grows = is_tiny ? spare == 0 : tuning::least_spare * spare <= capacity;
        if (grows && capacity >= max_capacity()) return false;
        const std::size_t early =
            smaller(larger(tuning::first_capacity, tuning::early_growth * capacity),
                    tuning::early_bytes / sizeof(T));
        const std::size_t wanted =
            grows ? smaller(larger(larger<std::size_t>(2, 2 * capacity), early), max_capacity())
                  : capacity;
        const std::size_t free = wanted - in_buffer();
        const std::size_t behind = !at_back ? (tail_size_ != 0 ? free / 2 : 0)
                                   : keys_rise() && tail_size_ == 0
                                       ? free
                                       : free - free / tuning::share_before;
        const auto whole = including_tail();
        grows ? front().set_capacity(wanted, behind) : front().slide(behind);
        return true;
    }

    // Once there are layers, they hold any reserve, so the buffer stays short.
    std::size_t max_capacity() const noexcept {
        return layers().is_allocated() ? kernel_type::geometry::front_capacity
                                       : tuning::small_capacity;
    }

    // A reserve that the buffer alone could serve must hold again when the queue has shrunk.
    void ensure_layers() {
        const auto whole = including_tail();
        if (!layers().is_allocated()) heap_.reserve(reserved_);
    }

    // Moves all but the first few elements of the buffer to a layer. Never compares the top.
    SIMD_QUICKHEAP_NOINLINE void move_to_layers(Compare& compare) {
        ensure_layers();
        if (tail_size_ == 0) {
            heap_.spill(compare);
        } else {
            Traits::took("tail_to_layers");
            const std::size_t kept = smaller(tuning::kept_by_spill, front().size());
            T* const first = front().begin() + kept;
            T* const pivot =
                first != front().end() ? first : detail::earliest(compare, first, tail_end());
            layers().add_layer(first, pivot, tail_end());
            front().extend(detail::exchange(tail_size_, 0));
            front().keep_first(kept);
        }
        guesses_.is_growing = true;
        constexpr std::size_t needed = kernel_type::geometry::front_capacity;
        if (reserved_ == 0 && front().capacity() > needed) front().set_capacity(needed, 0);
    }

    // Sorts more elements in behind the top.
    SIMD_QUICKHEAP_NOINLINE void refill(Compare& compare) {
        // Only a copy's tail can be too long to sort from.
        if (tail_size_ > tuning::small_capacity) [[unlikely]] {
            move_to_layers(compare);
        }
        if (tail_size_ == 0) return heap_.refill(compare);
        const std::size_t sorted =
            detail::sort_earliest<kernel_type>(compare, memory(), front().end(), tail_size_);
        front().extend(sorted);
        tail_size_ -= sorted;
        guesses_.is_growing = false;
    }

    // The source's layers become a tail, in an order that keeps ties.
    template <class Element>
    void assign_small(const small_queue& source) {
        clear(source.size());
        front().append_run(static_cast<Element*>(source.front().begin()), source.in_buffer());
        if (!source.layers().empty()) {
            source.begin().for_each_later_run([&](T* first, std::size_t count) {
                front().append_run(static_cast<Element*>(first), count);
            });
        }
        move_to_tail(source.unsorted_size());
        guesses_ = source.guesses_;
    }

    heap_type heap_;
    std::size_t tail_size_ = 0;
    guesses guesses_;
    std::uint16_t reserved_ = 0;  // the greatest reserve, as far as the buffer can serve it
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
