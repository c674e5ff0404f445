// A re-implementation of the paper's SimdQuickHeap: one array for each bucket, the pivots as
// copies, no merges, and a bottom bucket that is kept sorted while it is short. The defaults are as
// the paper prints them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <limits>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <type_traits>
#include <utility>
#include <vector>

#include "random.hpp"

namespace rivals {

enum class search { binary, linear };
enum class pivot_rule { random, median_of_three, exact_median };

struct paper_options {
    // Only for integers in their usual order.
    bool vectors = false;
    search classify = search::linear;
    pivot_rule pivot = pivot_rule::median_of_three;
    std::size_t sorted_limit = 16;
    // As in its authors' later code. Needs `vectors`.
    bool inserts_on_vectors = false;
};

template <class T, class Less, paper_options Options>
class paper_heap {
    static constexpr std::size_t slack = 64 / sizeof(T);

    // Grows like a std::vector, keeps room for one whole vector, and initialises nothing.
    struct bucket {
        void make_room(std::size_t wanted) {
            if (wanted + slack <= capacity) return;
            capacity = std::max(2 * capacity, wanted + slack);
            const auto old =
                std::exchange(items, storage(std::allocator<T>().allocate(capacity), {capacity}));
            std::copy_n(old.get(), size, items.get());
        }
        T* begin() { return items.get(); }
        T* end() { return items.get() + size; }

        struct release {
            void operator()(T* memory) const { std::allocator<T>().deallocate(memory, count); }
            std::size_t count;
        };
        using storage = std::unique_ptr<T, release>;
        storage items{nullptr, {0}};
        std::size_t size = 0;
        std::size_t capacity = 0;
    };

public:
    paper_heap() : pivots_(128), buckets_(1) {}

    bool empty() const { return count_ == 0 && buckets_[0].size == 0; }

    void push(T value) {
        const std::size_t layer = classify(value);
        bucket& into = buckets_[layer];
        into.make_room(into.size + 1);
        if (++into.size <= Options.sorted_limit && layer == count_) {
            insert(into.begin(), into.size - 1, value);
        } else {
            into.end()[-1] = value;
        }
    }

    const T& top() {
        if (buckets_[count_].size > Options.sorted_limit) {
            while (buckets_[count_].size > Options.sorted_limit) split();
            sort_bottom();
        }
        return buckets_[count_].end()[-1];
    }

    // Precondition: top() came just before.
    void pop() {
        if (--buckets_[count_].size != 0 || count_ == 0) return;
        if (buckets_[--count_].size <= Options.sorted_limit) sort_bottom();
    }

private:
    // Into `size` descending elements.
    static void insert(T* first, std::size_t size, T value) {
#ifdef SIMD_QUICKHEAP_XSIMD
        if constexpr (Options.inserts_on_vectors) {
            // Each place keeps its element, takes the one before it, or takes the new one.
            using batch = typename ops::template batch<T>;
            using words = typename ops::words;
            constexpr int lane_words = sizeof(T) / 4;
            const batch fresh(value);
            batch previous(
                std::numeric_limits<std::make_signed_t<T>>::max());  // lanes may compare as signed
            for (std::size_t at = 0; at <= size; at += batch::size) {
                const batch old = batch::load(first + at);
                const batch before = batch::of(ops::template slide<words::size - lane_words>(
                                                   words::of(previous.data), words::of(old.data))
                                                   .data);
                const auto is_used =
                    batch(static_cast<T>(size - at)) > batch::load(lane_numbers.data());
                ops::select(is_used & (old > fresh), old,
                            ops::select(before > fresh, fresh, before))
                    .store(first + at);
                previous = old;
            }
            return;
        }
#endif
        T* at = first + size;
        for (; at != first && Less()(at[-1], value); --at) *at = at[-1];
        *at = value;
    }

    void sort_bottom() {
        bucket& bottom = buckets_[count_];
        if constexpr (Options.inserts_on_vectors) {
            // Far faster here than std::sort, whose branches mispredict.
            std::array<T, Options.sorted_limit> unsorted;
            std::copy_n(bottom.begin(), bottom.size, unsorted.begin());
            for (std::size_t i = 1; i < bottom.size; ++i) insert(bottom.begin(), i, unsorted[i]);
        } else {
            std::sort(bottom.begin(), bottom.end(),
                      [](const T& a, const T& b) { return Less()(b, a); });
        }
    }

    // The first pivot that is no greater.
    std::size_t classify(T value) const {
        const auto is_greater = [&](const T& pivot) { return Less()(value, pivot); };
        const T* const first = pivots_.data();
        if (Options.classify == search::binary || count_ > 64) {
            return static_cast<std::size_t>(
                std::partition_point(first, first + count_, is_greater) - first);
        }
#ifdef SIMD_QUICKHEAP_XSIMD
        if constexpr (Options.vectors) {
            using batch = typename ops::template batch<T>;
            std::size_t greater = 0;
            for (std::size_t i = 0; i < count_; i += batch::size) {
                const unsigned used = (1U << std::min(count_ - i, batch::size)) - 1;
                greater += static_cast<std::size_t>(
                    std::popcount(ops::bits(batch::load(first + i) > batch(value)) & used));
            }
            return greater;
        }
#endif
        return static_cast<std::size_t>(std::find_if_not(first, first + count_, is_greater) -
                                        first);
    }

    T* choose_pivot(bucket& source) {
        const auto any = [&] { return source.begin() + random_.below(source.size); };
        if constexpr (Options.pivot == pivot_rule::random) {
            return any();
        } else if constexpr (Options.pivot == pivot_rule::median_of_three) {
            Less less;
            T* const a = any();
            T* const b = any();
            T* const c = any();
            const bool ab = less(*a, *b);
            return ab == less(*b, *c) ? b : ab == less(*a, *c) ? c : a;
        } else {
            // An oracle, as in the paper: it does not go through Less, and so is not counted.
            std::vector<T> copy(source.begin(), source.end());
            const auto middle = copy.begin() + static_cast<std::ptrdiff_t>(copy.size() / 2);
            std::nth_element(copy.begin(), middle, copy.end());
            return std::find(source.begin(), source.end(), *middle);
        }
    }

    void split() {
        if (buckets_.size() == count_ + 1) buckets_.emplace_back();
        if (pivots_.size() == count_) pivots_.resize(2 * count_);
        bucket& upper = buckets_[count_];
        bucket& lower = buckets_[count_ + 1];
        lower.make_room(upper.size);
        T* const at = choose_pivot(upper);
        const T pivot = *at;
        T* down = lower.begin();
        T* up = upper.begin();
        distribute<false>(upper.begin(), at, pivot, down, up);
        *up++ = pivot;
        distribute<true>(at + 1, upper.end(), pivot, down, up);
        upper.size = static_cast<std::size_t>(up - upper.begin());
        lower.size = static_cast<std::size_t>(down - lower.begin());
        if (lower.size != 0) pivots_[count_++] = pivot;
    }

    template <bool TiesGoDown>
    static void distribute(T* from, T* last, T pivot, T*& down, T*& up) {
#ifdef SIMD_QUICKHEAP_XSIMD
        if constexpr (Options.vectors) {
            using batch = typename ops::template batch<T>;
            for (; static_cast<std::size_t>(last - from) >= batch::size; from += batch::size) {
                const batch values = batch::load(from);
                const auto crosses = TiesGoDown ? values > batch(pivot) : batch(pivot) > values;
                const unsigned crossing = ops::bits(crosses);
                const unsigned staying = crossing ^ ((1U << batch::size) - 1);
                const auto crossed = static_cast<std::size_t>(std::popcount(crossing));
                ops::compress(values, TiesGoDown ? staying : crossing).store(down);
                ops::compress(values, TiesGoDown ? crossing : staying).store(up);
                down += TiesGoDown ? batch::size - crossed : crossed;
                up += TiesGoDown ? crossed : batch::size - crossed;
            }
        }
#endif
        for (; from != last; ++from) {
            const T value = *from;
            const bool lower = TiesGoDown ? !Less()(pivot, value) : Less()(value, pivot);
            *down = *up = value;
            down += lower;
            up += !lower;
        }
    }

#ifdef SIMD_QUICKHEAP_XSIMD
    using ops = sqh::detail::vector_ops<sqh::native_isa>;
    static constexpr std::array<T, 16> lane_numbers{0, 1, 2,  3,  4,  5,  6,  7,
                                                    8, 9, 10, 11, 12, 13, 14, 15};
#endif
    std::vector<T> pivots_;
    std::vector<bucket> buckets_;
    std::size_t count_ = 0;
    bench::random random_{1};
};

}  // namespace rivals
