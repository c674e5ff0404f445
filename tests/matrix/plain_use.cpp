// Uses the whole interface without Catch2, for flags that the test suite cannot be built with.
#ifdef _WIN32
#include <windows.h>
#endif

#include <cstdint>
#include <cstdio>
#include <iterator>
#include <limits>
#include <set>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#ifndef WITHOUT_THREADS
#include <simd_quickheap/parallel_queue.hpp>
#endif

namespace {

struct event {
    float time;
    int id;
    bool operator==(const event& other) const { return id == other.id; }
};

template <class Compare = sqh::smallest_first<>, class Make>
bool pops_as_a_stable_sort(Make make) {
    using element = decltype(make(0));
    std::vector<element> expected;
    expected.reserve(5000);
    for (int i = 0; i < 5000; ++i) expected.push_back(make(i));
    sqh::simd_quickheap<element, Compare> queue;
    queue.reserve(1000);
    queue.push_range(expected);
    sqh::top_k<element, Compare> best(2500);
    best.push_range(expected);
    sqh::top_k<element, Compare> few(10);
    few.push_range(expected);
    if (few.bound() != &few.worst()) return false;
    const std::multiset<element, Compare> reversed(expected.rbegin(), expected.rend());
    expected.assign(reversed.rbegin(), reversed.rend());
    erase_if(queue, [](const element&) { return false; });
    auto copy = queue;
    copy.shrink_to_fit();
    std::vector<element> popped;
    copy.pop_n(copy.size(), std::back_inserter(popped));
    const bool has_worst = best.worst() == expected[2499];
    const bool has_best = best.take() == std::vector(expected.begin(), expected.begin() + 2500);
    return has_worst && has_best && popped == expected &&
           queue.replace_top(make(0)) == expected[0] && queue.try_pop();
}

// Under -ffast-math these are a broken order: each must still come out once.
bool special_floats_come_out() {
    using limits = std::numeric_limits<float>;
    const std::vector<float> keys{
        limits::quiet_NaN(), 1, limits::denorm_min(), -limits::denorm_min(), 0, -1, 2};
    sqh::simd_quickheap<event, sqh::smallest_first<&event::time>> queue;
    sqh::top_k<event, sqh::smallest_first<&event::time>> best(100);
    std::int64_t balance = 0;
    for (int id = 0; id < 5000; ++id) {
        const event next{keys[static_cast<std::size_t>(id * id / 7) % keys.size()], id};
        queue.push(next);
        best.push(next);
        balance += id - (id % 3 == 0 ? queue.pop().id : 0);
    }
    while (!queue.empty()) balance -= queue.pop().id;
    return balance == 0 && best.take().size() == 100;
}

int key(int i) {
    return i * 7919 % 1001 - 500;
}

bool changed_keys_pop_in_order() {
    sqh::indexed_queue<int> by_id;
    sqh::addressable_queue<int, std::uint32_t> by_handle;
    std::vector<decltype(by_handle)::handle> handles(700);
    for (int i = 0; i < 5000; ++i) {
        const auto id = static_cast<std::uint32_t>(i * 13 % 700);
        by_id.set(id, key(i));
        if (!by_handle.update(handles[id], key(i))) handles[id] = by_handle.push(key(i), id);
        if (i % 5 == 0 && by_id.erase(id / 2) != by_handle.erase(handles[id / 2])) return false;
    }
    for (int last = -500; !by_id.empty();) {
        const auto top = by_id.pop();
        if (top.key < std::exchange(last, top.key) || by_handle.pop().value != top.id) return false;
    }
    return by_handle.empty();
}

bool the_adapter_pops_the_largest() {
    sqh::priority_queue<int> queue;
    for (int i = 0; i < 5000; ++i) queue.push(i * 7 % 5000);
    queue.pop();
    return queue.top() == 4998;
}

#ifndef WITHOUT_THREADS
bool a_worker_pops_each_once() {
    sqh::parallel_queue<int> shared(2);
    auto worker = shared.make_worker();
    std::int64_t balance = 0;
    for (int i = 0; i < 5000; ++i) {
        i % 2 == 0 ? shared.push(key(i)) : worker.push(key(i));
        balance += key(i);
    }
    while (const auto next = worker.next()) balance -= *next;
    return balance == 0;
}
#endif

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape): also built without exceptions
    // Zeros of both signs must tie, also where the compiler may ignore that sign.
    const auto timed = [](int i) {
        const int whole = key(i) / 50;
        return event{static_cast<float>(whole) * static_cast<float>(1 - i % 2 * 2), i};
    };
    const bool passed =
        pops_as_a_stable_sort<sqh::smallest_first<&event::time>>(timed) &&
        pops_as_a_stable_sort<std::less<>>([](int i) { return std::int64_t{key(i)}; }) &&
        pops_as_a_stable_sort(
            [](int i) { return std::tuple(key(i) / 200, static_cast<float>(key(i)), -i); }) &&
        pops_as_a_stable_sort([](int i) { return std::to_string(key(i)); }) &&
        special_floats_come_out() && changed_keys_pop_in_order() &&
#ifndef WITHOUT_THREADS
        a_worker_pops_each_once() &&
#endif
        the_adapter_pops_the_largest();
    std::printf("%s on %s\n", passed ? "passed" : "FAILED",
                std::string(sqh::to_string(sqh::native_isa)).c_str());
    return passed ? 0 : 1;
}
