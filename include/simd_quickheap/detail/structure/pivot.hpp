// Picks pivots: from random samples, or with a guarantee once samples have failed.
#pragma once

#include "block_pool.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Counts the lopsided partitions in a row that have left nearly all elements in one range.
class lopsided_streak {
public:
    lopsided_streak() = default;

    template <class Tuning>
    bool wants_guaranteed_pivot(std::size_t size) const noexcept {
        return count_at(size) >= default_tuning::tolerated_lopsided && size >= Tuning::min_lopsided;
    }

    // Only a broken order defeats a guaranteed pivot. Any pop order is allowed then, and more
    // partitions would take quadratic time.
    bool is_order_broken(std::size_t size) const noexcept { return count_at(size) == broken; }

    // The streak of the half with `own` elements, after a partition that left `others` in the
    // other.
    template <class Tuning>
    lopsided_streak after(std::size_t own, std::size_t others) const noexcept {
        if (own <= Tuning::lopsided_ratio * others || own < Tuning::min_lopsided) [[likely]] {
            return {};
        }
        const unsigned earlier = count_at(own + others);
        const bool is_broken =
            earlier >= default_tuning::tolerated_lopsided && own > impossible_ratio * (others + 1);
        return {is_broken ? broken : smaller(earlier + 1, default_tuning::tolerated_lopsided),
                binary_digits(own)};
    }

    lopsided_streak merged_with(lopsided_streak other) const noexcept {
        return {larger(count_, other.count_), larger(digits_, other.digits_)};
    }

private:
    static constexpr unsigned broken = default_tuning::tolerated_lopsided + 1;
    // Twice the worst ratio that a guaranteed pivot allows.
    static constexpr std::size_t impossible_ratio = 64;

    lopsided_streak(unsigned count, std::size_t digits) noexcept
        : count_(static_cast<std::uint8_t>(count)), digits_(static_cast<std::uint8_t>(digits)) {}

    // A streak is forgotten once its range has doubled, since most elements are then new.
    unsigned count_at(std::size_t size) const noexcept { return size >> digits_ > 1 ? 0 : count_; }

    std::uint8_t count_ = 0;
    std::uint8_t digits_ = 0;  // of the range's size, in binary, after the last partition
};

// A walk along a list of blocks, which takes one sample from each of `parts` equal parts at its
// start.
template <class T>
struct sample_walk {
    const block<T>* at;
    std::size_t skipped;  // the elements before the block `at`
    std::size_t parts;
    std::size_t part_size;
    std::size_t taken;
    std::array<T*, default_tuning::parts_if_long> samples;
};

// Fast, but an adversary can make it choose badly.
class pivot_sampler {
public:
    static constexpr std::size_t max_samples = 15;

    explicit pivot_sampler(std::size_t seed = 1) noexcept
        : random_(static_cast<std::uint32_t>(seed)) {}

    // An element that a sort of the array would probably put near the index `aim`. Draws one sample
    // from each of several equal parts.
    template <class T, class Compare>
    T* from_array(Compare& compare, T* first, std::size_t count, std::size_t aim) {
        const std::size_t draws = smaller(
            (default_tuning::least_samples - 1 + count / default_tuning::elements_per_sample) | 1U,
            max_samples);
        const std::size_t part = count / draws;
        std::array<T*, max_samples> samples;
        for (std::size_t i = 0; i != draws; ++i)
            samples[i] = first + i * part + draw_below(part, random_);
        return nth(compare, samples.data(), draws, to_size(std::uint64_t{draws} * aim / count));
    }

    // Returns the median of the walk's samples. Each block on the way is a cache miss, so it passes
    // at most `blocks` of them, and returns null if it must be called again.
    template <class T, class Compare>
    T* from_blocks(Compare& compare, sample_walk<T>& walk, std::size_t blocks) {
        for (; walk.taken != walk.parts; ++walk.taken) {
            const std::size_t start = walk.taken * walk.part_size;
            const std::size_t place = start + draw_below(walk.part_size, random_);
            for (; place >= walk.skipped + walk.at->size(); walk.at = walk.at->next) {
                if (blocks-- == 0) return nullptr;
                walk.skipped += walk.at->size();
            }
            // A sample is the median of three within the block, which saves walking to others.
            const std::size_t from = larger(start, walk.skipped);
            const std::size_t third =
                (smaller(start + walk.part_size, walk.skipped + walk.at->size()) - from) / 3;
            T* const first = walk.at->first + (from - walk.skipped);
            std::array<T*, 3> drawn;
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i != 3; ++i)
                drawn[i] = first + i * third + draw_below(third, random_);
            walk.samples[walk.taken] = median_of_three(compare, drawn.data());
        }
        return walk.parts == 3 ? median_of_three(compare, walk.samples.data())
                               : nth(compare, walk.samples.data(), walk.parts, walk.parts / 2);
    }

private:
    // Neither of these branches on a comparison. Of equivalent samples, the earlier pops earlier.

    template <class T, class Compare>
    static T* median_of_three(Compare& compare, T* const* three) {
        T *const a = three[0], *const b = three[1], *const c = three[2];
        const bool b_a = detail::before(compare, *b, *a);
        const bool c_b = detail::before(compare, *c, *b);
        const bool c_a = detail::before(compare, *c, *a);
        return detail::choose(b_a == c_b, b, detail::choose(b_a == c_a, c, a));
    }

    template <class T, class Compare>
    SIMD_QUICKHEAP_NOINLINE static T* nth(Compare& compare, T* const* samples, std::size_t count,
                                          std::size_t wanted) {
        std::array<std::uint32_t, max_samples> places{};
        T* found = samples[0];
        for (std::size_t i = 0; i != count; ++i) {
            std::size_t place = places[i];
            for (std::size_t later = i + 1; later != count; ++later) {
                const auto overtakes =
                    opaque<std::uint32_t>(detail::before(compare, *samples[later], *samples[i]));
                place += overtakes;
                places[later] += 1 - overtakes;
            }
            found = detail::choose(place == wanted, samples[i], found);
        }
        return found;
    }

    std::uint32_t random_;
};

// Finds an element that is near the median, whatever an adversary does.
//
// Munro and Paterson's one-pass selection, which needs no allocation. A summary is 32 evenly spaced
// elements of a sorted stretch; two summaries merge into one by dropping every other element.
//
// It reads the longest prefix whose length is a power of two. Each level of merges shifts ranks
// by at most a 64th of that length, in alternating directions. So in linear time, and for any
// bucket under 2^57 elements, at least a 32nd of the bucket lies on either side of the result.
//
// Elements count as ordered by key, then by position. Every comparison here asks whether the later
// element pops before the earlier, so that order is total even for a comparator like >=.
template <class T, class Compare>
class guaranteed_pivot {
public:
    static constexpr std::size_t width = 32;

    SIMD_QUICKHEAP_RARE static T* find(Compare& compare, const block<T>* head, std::size_t size) {
        SIMD_QUICKHEAP_ASSERT(size >= width);
        guaranteed_pivot reader(compare, head);
        const std::size_t groups = std::size_t{1} << highest_bit(size / width);
        return reader.summarise(groups, true)[width / 2];
    }

private:
    using summary = std::array<T*, width>;

    guaranteed_pivot(Compare& compare, const block<T>* head) noexcept
        : compare_(compare), block_(head), next_(head->first) {}

    SIMD_QUICKHEAP_RARE summary summarise(std::size_t groups, bool keep_odd) {
        if (groups == 1) return sort_group();
        const summary left = summarise(groups / 2, !keep_odd);
        const summary right = summarise(groups / 2, !keep_odd);
        summary merged{};
        for (std::size_t l = 0, r = 0; l + r < 2 * width;) {
            const std::size_t at = l + r;
            const bool from_right =
                l == width || (r != width && detail::before(compare_, *right[r], *left[l]));
            T* const taken = from_right ? right[r++] : left[l++];
            if ((at % 2 == 1) == keep_odd) merged[at / 2] = taken;
        }
        return merged;
    }

    summary sort_group() {
        summary sorted{};
        for (std::size_t i = 0; i < width; ++i) {
            if (next_ == block_->last) {
                block_ = block_->next;
                next_ = block_->first;
            }
            T* const element = next_++;
            const std::size_t at = detail::first_where(
                i, [&](std::size_t j) { return detail::before(compare_, *element, *sorted[j]); });
            for (std::size_t j = i; j > at; --j) sorted[j] = sorted[j - 1];
            sorted[at] = element;
        }
        return sorted;
    }

    Compare& compare_;
    const block<T>* block_;
    T* next_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
