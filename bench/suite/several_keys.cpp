// Orders of several fields, and keys that the front's sort cannot tell apart at first sight.
#include <tuple>

#include "patterns.hpp"

namespace bench::patterns {
namespace {

using std::int32_t;
using std::int64_t;

struct two_fields {
    int32_t time, priority;
};

template <class First>
struct three_fields {
    First first;
    int32_t second, third;
};

struct tie_later {
    bool operator()(const auto& a, const auto& b) const {
        return std::tie(a.first, a.second, a.third) > std::tie(b.first, b.second, b.third);
    }
};

template <class T>
using by_three = ours<T, sqh::smallest_first<&T::first, &T::second, &T::third>>;

int32_t step(random& steps) {
    return static_cast<int32_t>(steps.next() >> 42U);
}

// The hold model: `next` makes the element that follows a popped one.
template <class Queue>
lap hold(int size, auto next, auto key) {
    Queue queue;
    for (int i = 0; i < size; ++i) queue.push(next(typename Queue::value_type{}));
    for (int i = 0; i < size; ++i) queue.push(next(queue.pop()));
    return timed(calls, [&](auto note) {
        for (int i = 0; i < calls; ++i) {
            const auto top = queue.pop();
            note(key(top));
            queue.push(next(top));
        }
    });
}

template <class Order>
lap hold_two(int size, std::uint64_t seed) {
    random steps(seed);
    return hold<ours<two_fields, Order>>(
        size,
        [&](two_fields last) {
            const int32_t wait = step(steps);
            return two_fields{last.time + wait, static_cast<int32_t>(steps.next() >> 56U)};
        },
        [](two_fields top) { return top.time; });
}

// With few firsts, the queue holds four values of the first field at any time.
template <class Queue, bool FewFirsts>
lap hold_three(int size, std::uint64_t seed) {
    using element = typename Queue::value_type;
    random steps(seed);
    return hold<Queue>(
        size,
        [&](const element& last) {
            const auto& [first, second, third] = last;
            const int32_t wait = step(steps);
            const auto other = static_cast<int32_t>(steps.next() >> 44U);
            if (!FewFirsts) return element{first + wait, other % 256, other};
            return element{first + other % 4, wait, other};
        },
        [](const element& top) {
            const auto& [first, second, third] = top;
            return first + second + third;
        });
}

// The checksum counts the pops that are out of order.
template <auto Make>
lap sort_keys(int size, std::uint64_t seed) {
    random bits(seed);
    std::vector<decltype(Make(0, bits))> keys;
    keys.reserve(static_cast<std::size_t>(size));
    for (int i = 0; i < size; ++i) keys.push_back(Make(i, bits));
    return timed(calls, [&](auto note) {
        for (int round = 0; round < calls / size; ++round) {
            ours<decltype(Make(0, bits))> queue;
            for (const auto& key : keys) queue.push(key);
            for (auto last = queue.pop(); !queue.empty(); last = queue.pop()) {
                note(queue.top() < last);
            }
        }
    });
}

int64_t any_number(int /*index*/, random& bits) {
    return static_cast<int64_t>(bits.next() >> 16U);
}

int64_t in_cluster(int index, random& bits) {
    return (int64_t{index / 100} << 40U) + static_cast<int64_t>(bits.below(1000));
}

template <int Firsts>
std::pair<int32_t, int32_t> any_pair(int /*index*/, random& bits) {
    const auto first = static_cast<int32_t>(bits.below(Firsts));
    return {first, step(bits)};
}

}  // namespace
}  // namespace bench::patterns

void bench::add_several_keys(plan& all) {
    using namespace patterns;
    using narrow = three_fields<int32_t>;
    using wide = three_fields<int64_t>;
    using triple = std::tuple<int, int, int>;
    add(all, "Two 32-bit keys", "one key", hold_two<sqh::smallest_first<&two_fields::time>>,
        hold_two<sqh::smallest_first<&two_fields::time, sqh::reversed<&two_fields::priority>>>,
        {1024, 32768});
    add(all, "Three fields", names::standard, hold_three<standard<narrow, tie_later>, false>,
        hold_three<by_three<narrow>, false>, {1024, 32768});
    add(all, "The same, four first values", names::standard,
        hold_three<standard<narrow, tie_later>, true>, hold_three<by_three<narrow>, true>,
        {1024, 32768});
    add(all, "The same, of 64 bits", names::standard, hold_three<standard<wide, tie_later>, true>,
        hold_three<by_three<wide>, true>, {1024, 32768});
    add(all, "The same, with a std::tie comparator", names::standard,
        hold_three<standard<narrow, tie_later>, true>, hold_three<ours<narrow, tie_later>, true>,
        {64, 1024});
    add(all, "Tuple of three ints", names::standard, hold_three<standard<triple>, false>,
        hold_three<ours<triple>, false>, {1024, 32768});
    add(all, "Tuple, four first values", names::standard, hold_three<standard<triple>, true>,
        hold_three<ours<triple>, true>, {1024, 32768});
    add(all, "Close keys in far clusters", "random keys", sort_keys<any_number>,
        sort_keys<in_cluster>, {32768});
    add(all, "Pairs with 1000 first members", "random pairs", sort_keys<any_pair<(1 << 30)>>,
        sort_keys<any_pair<1000>>, {32768});
}
