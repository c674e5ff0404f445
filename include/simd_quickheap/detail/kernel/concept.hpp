// What the quickheap asks of a kernel, what the two hand each other, and the memory layout that
// both rely on.
//
// The layout does not depend on the instruction set. So any kernel can go on with a queue that
// another has filled: in a file built with other flags, or on a CPU that lacks AVX2.
#pragma once

#include "../../isa.hpp"
#include "../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// What vectors of some width hold of a queue's elements.
enum class lane_use {
    sort_keys,  // scalar code makes each element's sort key
    keys,       // elements repeat evenly over lanes, so shuffles gather their keys
    elements,   // they move as lanes too; with only two to a vector, scalar code is faster
};

template <class T, class Compare>
constexpr lane_use lane_use_with(std::size_t vector_bytes) noexcept {
    using keys = key_traits<T, Compare>;
    if (!keys::in_place || !std::has_single_bit(sizeof(T)) ||
        sizeof(T) > 4 * sizeof(typename keys::sort_key_type) || memory_sanitizer) {
        return lane_use::sort_keys;
    }
    return 4 * sizeof(T) <= vector_bytes ? lane_use::elements : lane_use::keys;
}

// Whether vectors of some width should partition elements of three or four words that do not move
// as lanes. With only two to a vector, scalar code is as fast.
template <class T, class Compare>
constexpr bool partitions_by_words(std::size_t vector_bytes) noexcept {
    return key_traits<T, Compare>::in_words && sizeof(T) % 4 == 0 &&
           4 * sizeof(T) <= vector_bytes && !memory_sanitizer &&
           lane_use_with<T, Compare>(vector_bytes) == lane_use::sort_keys;
}

// On every kernel, inserting into a shorter front is cheaper than sorting the element in later.
template <class Traits>
inline constexpr std::size_t least_crowded = smaller<std::size_t>(32, Traits::max_front);

// A sort loads the keys of this many elements at a time.
inline constexpr std::size_t gather_step = 16;

template <class T, class Compare, class Traits>
struct geometry {
    using keys = key_traits<T, Compare>;
    using sort_key_type = typename keys::sort_key_type;
    // Whether some kernel may use vectors.
    static constexpr bool has_sort_key = keys::reach != sort_key_reach::none;

private:
    // How the widest vectors would be used.
    static constexpr lane_use use = lane_use_with<T, Compare>(line_bytes);
    static constexpr bool by_words = partitions_by_words<T, Compare>(line_bytes);

public:
    // Enough for the longest bucket that any kernel sorts. Past that, one more partition is cheaper
    // than the longer sort.
    static constexpr std::size_t front_capacity =
        smaller<std::size_t>(has_sort_key ? 128 : 64, Traits::max_front);
    // The most that a refill takes from a bucket. Its pivot and the old top fill the front up.
    static constexpr std::size_t max_refill = front_capacity - 2;
    // The length of the array that a sort may write. A network takes at least two vectors.
    static constexpr std::size_t sort_width = larger<std::size_t>(front_capacity, 32);
    // A block counts as full with this many slots still free: a partition appends whole strides.
    static constexpr std::size_t block_slack = use == lane_use::elements
                                                   ? larger<std::size_t>(line_bytes / sizeof(T), 8)
                                               : by_words ? line_bytes / sizeof(T)
                                                          : 4;
    // The pivots' sort keys are padded to a multiple of this, which usually covers all pivots in
    // one step.
    static constexpr std::size_t scan_width = has_sort_key ? 16 : 1;
    // How far past a run's end a kernel may load.
    static constexpr std::size_t overread_bytes = use != lane_use::sort_keys
                                                      ? (gather_step + 1) * sizeof(T)
                                                  : by_words ? line_bytes
                                                             : 0;
};

// Consecutive elements with room after them.
template <class T>
struct run {
    T* first;
    T* last;
    T* limit;

    std::size_t size() const noexcept { return detail::length(first, last); }
    std::size_t room() const noexcept { return detail::length(last, limit); }
    bool empty() const noexcept { return first == last; }
};

// The pivots, from the one that pops last to the one that pops first. The sort keys are padded
// with the least sort key to a multiple of the geometry's scan width.
template <class T, class SortKey>
struct pivot_view {
    T* elements;
    const SortKey* sort_keys;
    std::size_t count;
};

// Where a partition sends the elements that are equivalent to its pivot.
enum class ties { down, up };

template <class T, class Compare>
SIMD_QUICKHEAP_INLINE bool goes_down(Compare& compare, T& element, T& pivot, ties side) {
    return side == ties::down ? !detail::before(compare, pivot, element)
                              : detail::before(compare, element, pivot);
}

// A kernel does the steps that take most of the time. It owns nothing.
template <class Kernel, class Memory>
concept kernel =
    requires(typename Kernel::order_type& compare, Memory& memory,
             typename Kernel::element_type& element, typename Kernel::sort_key_type sort_key,
             pivot_view<typename Kernel::element_type, typename Kernel::sort_key_type> pivots,
             typename Kernel::element_type*& cursor, typename Kernel::element_type* end,
             run<typename Kernel::element_type>& half, std::size_t count, std::uintptr_t ahead,
             std::int32_t* order) {
        typename Kernel::geometry;
        typename Kernel::traits;
        { Kernel::instruction_set } -> std::convertible_to<isa>;
        // What runs on this CPU.
        { Kernel::active() } -> std::same_as<isa>;
        // From this size on, inserting into the front costs more than sorting the element in later.
        { Kernel::crowded_front } -> std::convertible_to<std::size_t>;
        // The longest bucket that sort() takes: at most the geometry's max_refill.
        { Kernel::max_sorted() } -> std::same_as<std::size_t>;

        // The pivot scan: how many pivots pop after the element. Precondition: the lowest does not.
        {
            Kernel::count_later_pivots(compare, element, sort_key, pivots)
        } -> std::same_as<std::size_t>;
        // Moves elements from [cursor, end) to the ends of the lower and the upper half, in order,
        // until none is left or a half is full. The cursor and both halves stay consistent after a
        // throw. The memory that will be read next lies `ahead` bytes after the cursor, modulo the
        // address space, and is prefetched.
        Kernel::partition(compare, memory, element, ties::up, cursor, end, half, half, ahead);
        // Writes the indices of the lowest bucket's elements to `order`, in pop order. Moves
        // nothing. If there is no pivot, the elements need not come from a bucket.
        Kernel::sort(compare, cursor, count, pivots, order);
        // Moves the element into the sorted range [cursor, end), behind its equivalents. The range
        // grows into the raw slot before it. All slots from the buffer's start, which is the first
        // pointer, may be written. If the comparator throws, nothing has changed. Precondition: the
        // element does not lead the range. Returns how many elements follow it; for plain elements,
        // only whether any does.
        { Kernel::insert(compare, memory, end, cursor, end, element) } -> std::same_as<std::size_t>;
    };

// The frame of every partition loop: where it reads, where it writes, and when it must stop.
//
// Keeps its own copies of the pointers, which can stay in registers, and writes them back in its
// destructor, so also after a throw. Counts in bytes, or compilers would shift twice for each
// element.
//
// Stops when a half has room for no more than a Stride, which must not exceed the blocks' slack.
template <class T, std::size_t Stride>
class partition_cursor {
public:
    SIMD_QUICKHEAP_INLINE partition_cursor(T*& next, T* last, run<T>& low, run<T>& high) noexcept
        : next_(next),
          low_(low),
          high_(high),
          from_(next),
          last_(last),
          last_stride_(opaque(detail::address_of(last) - Stride * sizeof(T))),
          down_(bytes(low.last)),
          up_(bytes(high.last)),
          down_stop_(bytes(low.limit - Stride)),
          up_stop_(bytes(high.limit - Stride)) {}
    partition_cursor(const partition_cursor&) = delete;
    partition_cursor& operator=(const partition_cursor&) = delete;
    SIMD_QUICKHEAP_INLINE ~partition_cursor() {
        next_ = from_;
        low_.last = down();
        high_.last = up();
    }

    SIMD_QUICKHEAP_INLINE T* from() const noexcept { return from_; }
    SIMD_QUICKHEAP_INLINE T* down() const noexcept { return reinterpret_cast<T*>(down_); }
    SIMD_QUICKHEAP_INLINE T* up() const noexcept { return reinterpret_cast<T*>(up_); }

    // Whether a whole stride comes next, and more after it. Prefetches if so.
    SIMD_QUICKHEAP_INLINE bool at_stride(std::uintptr_t ahead) const noexcept {
        if (!has_room() || detail::address_of(from_) >= last_stride_) return false;
        constexpr std::size_t stride_bytes = Stride * sizeof(T);
        const std::uintptr_t start = detail::address_of(from_) + ahead;
        prefetch(start);
        if (stride_bytes > line_bytes) prefetch(start + line_bytes);
        if (stride_bytes > 2 * line_bytes) prefetch(start + 2 * line_bytes);
        if (stride_bytes > 3 * line_bytes) prefetch(start + 3 * line_bytes);
        return true;
    }

    // How many are still to be taken after the last whole stride.
    SIMD_QUICKHEAP_INLINE std::size_t rest() const noexcept {
        return has_room() ? detail::length(from_, last_) : 0;
    }

    // After `count` elements were written, of which `lower_bytes` went down.
    SIMD_QUICKHEAP_INLINE void advance(std::size_t count, std::size_t lower_bytes) noexcept {
        from_ += count;
        down_ += lower_bytes;
        up_ += count * sizeof(T) - lower_bytes;
    }

    SIMD_QUICKHEAP_INLINE void advance_to(std::size_t count, std::byte* down,
                                          std::byte* up) noexcept {
        from_ += count;
        down_ = down;
        up_ = up;
    }

private:
    SIMD_QUICKHEAP_INLINE static std::byte* bytes(T* at) noexcept {
        return reinterpret_cast<std::byte*>(at);
    }

    SIMD_QUICKHEAP_INLINE bool has_room() const noexcept {
        return down_ < down_stop_ && up_ < up_stop_;
    }

    T*& next_;
    run<T>& low_;
    run<T>& high_;
    T* from_;
    T* last_;
    std::uintptr_t last_stride_;  // a number, since it may lie before the run
    std::byte* down_;
    std::byte* up_;
    const std::byte* down_stop_;
    const std::byte* up_stop_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
