// A shared library that uses every class, with tables, key objects and constants that need
// addresses.
#include <simd_quickheap/simd_quickheap.hpp>
#include <tuple>
#include <vector>

struct job {
    int due;
    float cost;
    bool operator<(const job& other) const { return due < other.due; }
};

struct by_cost {
    float operator()(const job& each) const { return each.cost; }
};

namespace {

template <class Queue>
std::size_t use(const std::vector<typename Queue::value_type>& elements) {
    Queue queue;
    queue.push_range(elements);
    queue.push(elements.front());
    queue.pop();
    return Queue(queue).size();
}

[[gnu::noinline]] bool same(const sqh::isa& a, const sqh::isa& b) {
    return a == b;
}

}  // namespace

extern "C" bool work() {
    using two_keys = sqh::largest_first<&job::due, sqh::reversed<by_cost{}>>;
    const std::vector<job> jobs(1000);
    const std::size_t left = use<sqh::simd_quickheap<int>>(std::vector<int>(1000)) +
                             use<sqh::simd_quickheap<job, two_keys>>(jobs) +
                             use<sqh::simd_quickheap<job>>(jobs) +
                             use<sqh::priority_queue<std::tuple<long, double>>>(
                                 std::vector<std::tuple<long, double>>(1000));
    sqh::addressable_queue<int, job> by_handle;
    by_handle.update(by_handle.push(1, {}), 2);
    sqh::indexed_queue<int> by_id;
    by_id.improve(1, 2);
    return left == 4000 && by_handle.try_pop() && by_id.try_pop() &&
           same(decltype(by_id)::kernel, sqh::native_isa);
}
