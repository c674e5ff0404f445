// Holds a few queues for gdb to print.
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>

[[gnu::noinline]] void inspect_here() {}

int main() {  // NOLINT(bugprone-exception-escape)
    const sqh::simd_quickheap<int> none;
    const sqh::simd_quickheap<int> few{3, 1, 2};
    sqh::priority_queue<int> many;
    for (int i = 10; i < 1000; ++i) many.push(10 + i * 37 % 990);
    many.pop();
    for (int i = 0; i < 10; ++i) many.push(i);  // these wait in the insertion buffer
    sqh::indexed_queue<int> by_id;
    by_id.set(4, 10), by_id.set(7, 30), by_id.set(9, 40), by_id.set(7, 20), by_id.erase(9);
    sqh::addressable_queue<int, double> by_handle;
    by_handle.push(1, 0.5);
    by_handle.update(by_handle.push(2, 1.5), 3);
    sqh::indexed_queue<int> large;
    for (int key = 0; key < 1200; ++key) large.set(large.size(), key);
    large.set(300, -1), large.erase(7);
    const auto later = [](int a, int b) { return a > b; };
    sqh::indexed_queue<int, decltype(later)> own_order;
    own_order.set(1, 6), own_order.set(2, 5);
    sqh::top_k<int> sorted_best(5);
    for (int i = 6; i > 0; --i) sorted_best.push(i);
    sqh::top_k<int> unsorted_best(300);
    for (int i = 0; i < 400; ++i) unsorted_best.push(i * 37 % 400);
    sqh::parallel_queue<int> shared(2);
    auto worker = shared.make_worker();
    for (int i = 0; i < 99; ++i) worker.push(i + 1);
    worker.push(worker.try_pop().value_or(0));
    inspect_here();
    return static_cast<int>(none.size());
}
