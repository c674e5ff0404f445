// Built twice into one program, once with SIMD_QUICKHEAP_SCALAR. The two builds take turns on the
// same queues, of every class.
#include <cstddef>
#include <cstdint>
#include <functional>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

struct queues {
    sqh::simd_quickheap<int> plain;
    sqh::priority_queue<int, std::vector<int>, std::greater<>> adapter;
    sqh::indexed_queue<int> by_id;
    sqh::addressable_queue<int, int> by_handle;
    sqh::top_k<int> best{300};
    sqh::parallel_queue<int> shared{1};
};

std::size_t size_with_scalar();
void push_with_scalar(queues& all, int key);
bool pop_with_scalar(queues& all, int key);

namespace {

void push(queues& all, int key) {
    all.plain.push(key), all.adapter.push(key), all.best.push(key), all.shared.push(key);
    all.by_id.set(static_cast<std::uint32_t>(key), key);
    all.by_handle.update(all.by_handle.push(-1, key), key);
}

bool pop(queues& all, int key) {
    const int top = all.adapter.top();
    all.adapter.pop();
    return all.plain.pop() == key && top == key && all.by_id.pop().key == key &&
           all.by_handle.pop().value == key && all.shared.make_worker().try_pop() == key &&
           all.best.worst() == 299;
}

}  // namespace

#ifdef SIMD_QUICKHEAP_SCALAR

std::size_t size_with_scalar() {
    return sizeof(queues);
}

void push_with_scalar(queues& all, int key) {
    push(all, key);
}

bool pop_with_scalar(queues& all, int key) {
    return pop(all, key);
}

#else

int main() {  // NOLINT(bugprone-exception-escape)
    constexpr int count = 10'007;
    if (size_with_scalar() != sizeof(queues)) return 1;
    for (const int turn : {1, 100}) {
        queues all;
        for (int i = 0; i < count; ++i)
            (i / turn % 2 == 0 ? push : push_with_scalar)(all, i * 7919 % count);
        for (int i = 0; i < count; ++i) {
            if (!(i / turn % 2 == 0 ? pop : pop_with_scalar)(all, i)) return 1;
        }
    }
}

#endif
