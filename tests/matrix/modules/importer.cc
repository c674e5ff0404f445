// Instantiates the exported classes, also for a type that the module has never seen.
#include <new>  // g++ does not find placement new through a module
import queues;

namespace {

struct job {
    float deadline;
    int number;
};

constexpr int count = 3001;

}  // namespace

int main() {
    using by_deadline = sqh::smallest_first<&job::deadline>;
    sqh::simd_quickheap<job, by_deadline> plain;
    sqh::simd_quickheap<job, sqh::largest_first<sqh::reversed<&job::deadline>, &job::number>>
        by_two;
    sqh::priority_queue<int> adapter;
    sqh::indexed_queue<int> by_id;
    sqh::addressable_queue<double, job> by_handle;
    sqh::top_k<job, by_deadline> best(100);
    sqh::parallel_queue<job, by_deadline> shared(1);
    for (int i = 0; i < count; ++i) {
        const int place = i * 1234 % count;
        const job next{static_cast<float>(place), place};
        plain.push(next), by_two.push(next), best.push(next), shared.push(next);
        adapter.push(-place), by_id.set(static_cast<unsigned>(i), place),
            by_handle.push(place, next);
    }
    auto worker = shared.make_worker();
    for (int place = 0; place < count; ++place, adapter.pop()) {
        if (plain.pop().number != place || by_two.pop().number != place ||
            adapter.top() != -place || by_id.pop().key != place ||
            by_handle.pop().value.number != place || worker.next()->number != place)
            return 1;
    }
    return best.worst().number == 99 ? 0 : 1;
}
