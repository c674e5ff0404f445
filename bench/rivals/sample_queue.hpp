// A re-implementation of S3Q, von der Grün's superscalar sample queue (2021), for integers.
//
// The earliest keys are in a small binary heap. The others lie unsorted in levels of buckets, which
// grow from each level to the next. Keys enter a level in batches, through a tree of splitters that
// is searched without branches.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <functional>
#include <iterator>
#include <limits>
#include <memory>
#include <simd_quickheap/detail/base/arithmetic.hpp>
#include <utility>
#include <vector>

#include "d_ary_heap.hpp"
#include "random.hpp"

namespace rivals {

template <class T>
class sample_level {
public:
    static constexpr T greatest = std::numeric_limits<T>::max();
    static constexpr std::size_t degree = 64;
    static constexpr std::size_t split_ways = 8;

    struct bucket {
        T bound;  // no key is greater, and none in a later bucket is less
        std::vector<T> keys;
        std::size_t limit;  // beyond which it splits
    };

    explicit sample_level(std::size_t capacity) : capacity_(capacity) {}

    bool empty() const { return buckets_.empty() && beyond_.empty() && next_is_empty(); }

    // Empties the batch.
    void insert(std::vector<T>& batch) {
        deal(batch, buckets_.data(), buckets_.size(), beyond_);
        batch.clear();
        if (beyond_.size() > capacity_ && next_is_empty()) {
            buckets_.push_back({greatest, std::exchange(beyond_, {}), capacity_});
        }
        for (std::size_t i = buckets_.size(); i-- != 0;) {
            if (buckets_[i].keys.size() > buckets_[i].limit) split(i, split_ways);
        }
        trim();
    }

    // Takes keys that pop before all others, and gives the earliest of them back.
    bucket keep_most_of(bucket early) {
        buckets_.insert(buckets_.begin(), std::move(early));
        split(0, split_ways);
        return take_first();
    }

    // It may hold no key. Precondition: not empty.
    bucket take_first() {
        if (buckets_.empty()) {
            if (!next_is_empty()) next_->insert(beyond_);
            buckets_.push_back(next_is_empty() ? bucket{greatest, std::exchange(beyond_, {}), 0}
                                               : next_->take_first());
            split(0, std::min(degree, 2 * buckets_[0].keys.size() / capacity_ + 1));
        }
        bucket first = std::move(buckets_.front());
        buckets_.erase(buckets_.begin());
        trim();
        return first;
    }

private:
    bool next_is_empty() const { return next_ == nullptr || next_->empty(); }

    // Appends each key to the first bucket whose bound is not less, or else to the rest.
    static void deal(const std::vector<T>& keys, bucket* targets, std::size_t count,
                     std::vector<T>& rest) {
        const std::size_t leaves = std::bit_ceil(count + 1);
        std::array<T, degree> bounds;
        std::array<std::vector<T>*, degree> into;
        for (std::size_t i = 0; i < leaves; ++i) {
            bounds[i] = i < count ? targets[i].bound : greatest;
            into[i] = i < count ? &targets[i].keys : &rest;
        }
        const auto deal_some = [&]<std::size_t Count>(const T* first,
                                                      std::array<std::size_t, Count> at) {
            for (std::size_t step = leaves / 2; step != 0; step /= 2) {
                const T* const splitters = bounds.data() + step - 1;
                for (std::size_t i = 0; i < Count; ++i) {
                    at[i] +=
                        step & (0 - sqh::detail::opaque<std::size_t>(splitters[at[i]] < first[i]));
                }
            }
            for (std::size_t i = 0; i < Count; ++i) into[at[i]]->push_back(first[i]);
        };
        std::size_t done = 0;
        for (; done + 7 <= keys.size(); done += 7) {
            deal_some(&keys[done], std::array<std::size_t, 7>{});
        }
        for (; done != keys.size(); ++done) deal_some(&keys[done], std::array<std::size_t, 1>{});
    }

    void split(std::size_t index, std::size_t ways) {
        constexpr std::size_t oversampling = 4;
        buckets_[index].limit = capacity_;
        if (ways < 2) return;
        const std::vector<T> keys = std::exchange(buckets_[index].keys, {});
        std::vector<T> sample(ways * oversampling);
        for (T& key : sample) key = keys[random_.below(keys.size())];
        std::sort(sample.begin(), sample.end());
        std::vector<bucket> parts;
        for (std::size_t i = oversampling; i != sample.size(); i += oversampling) {
            if (!parts.empty() && parts.back().bound == sample[i]) continue;
            parts.push_back({sample[i], {}, 0});
            parts.back().keys.reserve(2 * keys.size() / ways);
        }
        deal(keys, parts.data(), parts.size(), buckets_[index].keys);
        // Equal keys cannot be parted.
        for (bucket& part : parts) part.limit = std::max(capacity_, 2 * part.keys.size());
        buckets_.insert(buckets_.begin() + static_cast<std::ptrdiff_t>(index),
                        std::make_move_iterator(parts.begin()),
                        std::make_move_iterator(parts.end()));
    }

    // Hands what is too much to the next level.
    void trim() {
        for (; buckets_.size() >= degree; buckets_.pop_back()) {
            beyond_.insert(beyond_.end(), buckets_.back().keys.begin(), buckets_.back().keys.end());
        }
        if (beyond_.size() <= capacity_) return;
        if (next_ == nullptr) next_ = std::make_unique<sample_level>(capacity_ * (degree / 2));
        next_->insert(beyond_);
    }

    std::size_t capacity_;
    std::vector<bucket> buckets_;
    std::vector<T> beyond_;  // the keys beyond the last bound
    std::unique_ptr<sample_level> next_;
    bench::random random_{1};
};

template <class T>
class sample_queue {
    using level = sample_level<T>;
    static constexpr std::size_t capacity = 256;

public:
    bool empty() const { return earliest_.empty(); }
    T top() const { return earliest_.top(); }

    void push(T key) {
        if (key > bound_) {
            batch_.push_back(key);
            if (batch_.size() == capacity) later_.insert(batch_);
        } else {
            earliest_.push(key);
            if (earliest_.size() > limit_) {
                start_from(later_.keep_most_of({bound_, earliest_.release(), 0}));
            }
        }
    }

    void pop() {
        earliest_.pop();
        if (!earliest_.empty()) return;
        if (!batch_.empty()) later_.insert(batch_);
        while (earliest_.empty() && !later_.empty()) start_from(later_.take_first());
        if (earliest_.empty()) bound_ = level::greatest;
    }

private:
    void start_from(const typename level::bucket& first) {
        bound_ = first.bound;
        limit_ = std::max(capacity, 2 * first.keys.size());
        for (const T key : first.keys) earliest_.push(key);
    }

    d_ary_heap<T, std::less<>, 2> earliest_;
    T bound_ = level::greatest;
    std::size_t limit_ = capacity;
    std::vector<T> batch_;
    level later_{capacity};
};

}  // namespace rivals
