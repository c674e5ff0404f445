// Queues that are small or short-lived.
#include <algorithm>
#include <memory>
#include <type_traits>

#include "patterns.hpp"

namespace bench::patterns {
namespace {

using std::int64_t;

int64_t any_key(random& bits) {
    return static_cast<int64_t>(bits.next() >> 24U);
}

std::vector<int64_t> any_keys(int count, std::uint64_t seed) {
    random bits(seed);
    std::vector<int64_t> keys(static_cast<std::size_t>(count));
    for (int64_t& key : keys) key = any_key(bits);
    return keys;
}

template <class Queue>
lap fixed_period(int size, std::uint64_t /*seed*/) {
    Queue queue;
    for (int i = 0; i < size; ++i) queue.push(i);
    return timed(calls, [&](auto note) {
        for (int i = 0; i < calls; ++i) {
            const int64_t top = queue.pop();
            note(top);
            queue.push(top + size);
        }
    });
}

template <class Queue>
lap build_and_pop_three(int size, std::uint64_t seed) {
    const std::vector<int64_t> keys = any_keys(calls, seed);
    return timed(calls, [&](auto note) {
        for (auto first = keys.begin(); keys.end() - first >= size; first += size) {
            Queue queue(first, first + size);
            for (int i = 0; i < 3; ++i) note(queue.pop());
        }
    });
}

template <class Queue>
lap many_queues(int size, std::uint64_t seed) {
    constexpr int count = 20'000;
    random bits(seed);
    return timed(count * size + calls, [&](auto note) {
        std::vector<Queue> queues(count);
        for (Queue& queue : queues) {
            for (int i = 0; i < size; ++i) queue.push(any_key(bits));
        }
        for (int i = 0; i < calls; ++i) {
            Queue& queue = queues[bits.below(count)];
            const int64_t top = queue.pop();
            note(top);
            queue.push(top + any_key(bits));
        }
    });
}

template <class Queue>
lap copies(int size, std::uint64_t seed) {
    Queue original;
    for (const int64_t key : any_keys(size, seed)) original.push(key);
    const int count = 16 * calls / size;
    return timed(count * size, [&](auto note) {
        for (int i = 0; i < count; ++i) {
            Queue copy(original);
            Queue* volatile escaped = &copy;  // or the copy is optimised away
            note(escaped->top());
        }
    });
}

struct event {
    int64_t time, payload;
};

struct event_later {
    bool operator()(const event& a, const event& b) const { return a.time > b.time; }
};

// The hold model. A step is the sum of two draws, so most pushes land far from the top.
template <class Queue>
lap hold_events(int size, std::uint64_t seed) {
    Queue queue;
    for (const int64_t time : any_keys(size, seed)) queue.push({time, 0});
    random bits(seed + 1);
    return timed(calls, [&](auto note) {
        for (int i = 0; i < calls; ++i) {
            const int64_t now = queue.pop().time;
            note(now);
            const int64_t wait = any_key(bits);
            queue.push({now + wait + any_key(bits), i});
        }
    });
}

struct pointee_later {
    bool operator()(const auto& a, const auto& b) const { return *a > *b; }
};

// Each element is reused when it pops.
template <class Queue>
lap hold_pointers(int size, std::uint64_t seed) {
    using pointer = typename Queue::value_type;
    std::vector<int64_t> keys = any_keys(size, seed);
    Queue queue;
    for (int64_t& key : keys) {
        if constexpr (std::is_pointer_v<pointer>) {
            queue.push(&key);
        } else {
            queue.push(std::make_unique<int64_t>(key));
        }
    }
    random bits(seed + 1);
    return timed(calls, [&](auto note) {
        for (int i = 0; i < calls; ++i) {
            pointer top = queue.pop();
            note(*top);
            *top += any_key(bits);
            queue.push(std::move(top));
        }
    });
}

// What a merge uses in place of std's queue, which has no replace_top: one sift from the root,
// with the child chosen without a branch.
class merging_heap {
public:
    void push(const int64_t* input) {
        inputs_.push_back(input);
        std::push_heap(inputs_.begin(), inputs_.end(), pointee_later());
    }

    const int64_t* top() const { return inputs_.front(); }

    void replace_top(const int64_t* input) {
        const std::size_t size = inputs_.size();
        std::size_t hole = 0;
        for (std::size_t child = 1; child < size; child = 2 * hole + 1) {
            if (child + 1 < size) child += *inputs_[child + 1] < *inputs_[child] ? 1U : 0U;
            if (*input <= *inputs_[child]) break;
            inputs_[hole] = inputs_[child];
            hole = child;
        }
        inputs_[hole] = input;
    }

private:
    std::vector<const int64_t*> inputs_;
};

template <class Queue>
lap merge_inputs(int size, std::uint64_t seed) {
    // Each key goes to a random input, and each input ends in one that never pops.
    std::vector<std::vector<int64_t>> inputs(static_cast<std::size_t>(size));
    random bits(seed);
    for (int i = 0; i < calls; ++i) inputs[bits.below(inputs.size())].push_back(i);
    Queue queue;
    for (std::vector<int64_t>& input : inputs) {
        input.push_back(INT64_MAX);
        queue.push(input.data());
    }
    return timed(calls, [&](auto note) {
        for (int i = 0; i < calls; ++i) {
            const int64_t* const top = queue.top();
            note(*top);
            queue.replace_top(top + 1);
        }
    });
}

}  // namespace
}  // namespace bench::patterns

void bench::add_small_queues(plan& all) {
    using namespace patterns;
    using owner = std::unique_ptr<int64_t>;
    add(all, "First in, first out", names::standard, fixed_period<standard<int64_t>>,
        fixed_period<ours<int64_t>>, {8, 32});
    add(all, "16-byte events", names::standard, hold_events<standard<event, event_later>>,
        hold_events<ours<event, sqh::smallest_first<&event::time>>>, {12, 22, 30});
    add(all, "Build, then pop three", names::standard, build_and_pop_three<standard<int64_t>>,
        build_and_pop_three<ours<int64_t>>, {32, 1024});
    add(all, "20,000 queues", names::standard, many_queues<standard<int64_t>>,
        many_queues<ours<int64_t>>, {50, 70, 150});
    add(all, "Copy", names::standard, copies<standard<int64_t>>, copies<ours<int64_t>>,
        {100, 600, 100'000});
    add(all, "Pointers, compared through", names::standard,
        hold_pointers<standard<int64_t*, pointee_later>>,
        hold_pointers<ours<int64_t*, pointee_later>>, {4, 8, 24, 64});
    add(all, "unique_ptrs, compared through", names::standard,
        hold_pointers<standard<owner, pointee_later>>, hold_pointers<ours<owner, pointee_later>>,
        {4, 8, 24, 64});
    add(all, "Merge by replace_top, through pointers", "a tuned binary heap",
        merge_inputs<merging_heap>, merge_inputs<ours<const int64_t*, pointee_later>>, {4, 6, 8});
}
