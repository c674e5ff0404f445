// A re-implementation of Sanders' sequence heap (2000), for integers.
//
// Pushes gather in a small binary heap. A full one is sorted into a sequence of the first group,
// and a full group is merged into one sequence of the next. Each group merges its earliest into a
// buffer, and those buffers feed the one that pops take from.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <simd_quickheap/detail/base/arithmetic.hpp>
#include <utility>
#include <vector>

#include "d_ary_heap.hpp"

namespace rivals {

// Sorted keys, then the greatest value as a sentinel. A key may equal that, so counts say when a
// merge ends.
template <class T>
struct sequence {
    static constexpr T sentinel = std::numeric_limits<T>::max();

    std::size_t size() const { return keys.size() - 1 - taken; }
    const T* first() const { return keys.data() + taken; }

    // Returns where to write that many keys.
    T* restart(std::size_t count) {
        keys.resize(count + 1);
        keys.back() = sentinel;
        taken = 0;
        return keys.data();
    }

    std::vector<T> keys{sentinel};
    std::size_t taken = 0;
};

// Merges sequences through a tree of losers, without branches.
template <class T>
class loser_tree {
public:
    // Precondition: they hold that many.
    void merge(const std::vector<sequence<T>*>& sources, T* out, std::size_t count) {
        static constexpr T nothing = sequence<T>::sentinel;
        const std::size_t leaves = std::bit_ceil(sources.size());
        next_.assign(leaves, &nothing);
        for (std::size_t i = 0; i < sources.size(); ++i) next_[i] = sources[i]->first();
        losers_.resize(leaves);
        entry winner = play(1, leaves);
        for (; count != 0 && winner.key != nothing; --count) {
            *out++ = winner.key;
            winner.key = *++next_[winner.source];
            for (std::size_t node = (leaves + winner.source) / 2; node != 0; node /= 2) {
                entry& loser = losers_[node];
                const bool overtakes = loser.key < winner.key;
                exchange_if(overtakes, loser.key, winner.key);
                exchange_if(overtakes, loser.source, winner.source);
            }
        }
        std::fill_n(out, count, nothing);
        for (std::size_t i = 0; i < sources.size(); ++i) {
            sources[i]->taken += static_cast<std::size_t>(next_[i] - sources[i]->first());
            const std::size_t greatest_keys = std::min(count, sources[i]->size());
            sources[i]->taken += greatest_keys;
            count -= greatest_keys;
        }
    }

private:
    struct entry {
        T key;
        std::size_t source;
    };

    template <class Number>
    static void exchange_if(bool condition, Number& a, Number& b) {
        const auto differing =
            static_cast<Number>((a ^ b) & (0 - sqh::detail::opaque<Number>(condition)));
        a ^= differing;
        b ^= differing;
    }

    entry play(std::size_t node, std::size_t leaves) {
        if (node >= leaves) return {*next_[node - leaves], node - leaves};
        const entry left = play(2 * node, leaves);
        const entry right = play(2 * node + 1, leaves);
        losers_[node] = right.key < left.key ? left : right;
        return right.key < left.key ? right : left;
    }

    std::vector<const T*> next_;
    std::vector<entry> losers_;
};

template <class T>
class sequence_heap {
    static constexpr std::size_t run_length = 512;  // also that of a group's buffer
    static constexpr std::size_t pop_buffer_length = 32;
    static constexpr std::size_t group_width = 64;

public:
    bool empty() const { return pushed_.empty() && ready_.size() == 0; }
    T top() const { return pushed_lead() ? pushed_.top() : *ready_.first(); }

    void push(T key) {
        if (pushed_.size() == run_length) flush();
        pushed_.push(key);
    }

    void pop() {
        if (pushed_lead()) return pushed_.pop();
        ++ready_.taken;
        if (ready_.size() == 0) refill();
    }

private:
    struct group {
        std::vector<sequence<T>> runs;
        sequence<T> buffer;  // pops before the runs
    };

    bool pushed_lead() const { return !pushed_.empty() && pushed_.top() <= *ready_.first(); }

    // Of the sources, the target keeps the first `most`. It may be one of them.
    void merge_into(sequence<T>& target, std::size_t most) {
        std::size_t total = 0;
        for (const sequence<T>* source : sources_) total += source->size();
        tree_.merge(sources_, scratch_.restart(std::min(most, total)), std::min(most, total));
        std::swap(target, scratch_);
        sources_.clear();
    }

    void draw_on(group& source) {
        sources_.push_back(&source.buffer);
        for (sequence<T>& run : source.runs) sources_.push_back(&run);
    }

    void refill() {
        for (group& each : groups_) {
            if (each.buffer.size() >= pop_buffer_length || each.runs.empty()) continue;
            draw_on(each);
            merge_into(each.buffer, run_length);
            std::erase_if(each.runs, [](const sequence<T>& run) { return run.size() == 0; });
        }
        for (group& each : groups_) sources_.push_back(&each.buffer);
        merge_into(ready_, pop_buffer_length);
    }

    // The buffer may no longer pop before the runs, so it becomes part of the new one.
    void add_run(std::size_t level) {
        if (level == groups_.size()) groups_.emplace_back();
        group& target = groups_[level];
        sources_.push_back(&target.buffer);
        sequence<T> run;
        merge_into(run, SIZE_MAX);
        target.runs.push_back(std::move(run));
    }

    void make_room(std::size_t level) {
        if (level == groups_.size()) groups_.emplace_back();
        if (groups_[level].runs.size() + 1 < group_width) return;
        make_room(level + 1);
        draw_on(groups_[level]);
        add_run(level + 1);
        groups_[level].runs.clear();
    }

    void flush() {
        make_room(0);
        sequence<T> sorted;
        for (T* out = sorted.restart(run_length); !pushed_.empty(); pushed_.pop()) {
            *out++ = pushed_.top();
        }
        // The two buffers keep their lengths, and take the earliest of all three.
        sequence<T>& buffer = groups_[0].buffer;
        const std::size_t in_ready = ready_.size();
        const std::size_t in_buffer = buffer.size();
        sources_ = {&sorted, &ready_, &buffer};
        merge_into(sorted, SIZE_MAX);
        std::copy_n(sorted.first(), in_ready, ready_.restart(in_ready));
        std::copy_n(sorted.first() + in_ready, in_buffer, buffer.restart(in_buffer));
        sorted.taken = in_ready + in_buffer;
        groups_[0].runs.push_back(std::move(sorted));
        if (in_ready == 0) refill();
    }

    d_ary_heap<T, std::less<>, 2> pushed_;
    sequence<T> ready_;  // empty only if all groups are
    std::vector<group> groups_;
    loser_tree<T> tree_;
    std::vector<sequence<T>*> sources_;
    sequence<T> scratch_;
};

}  // namespace rivals
