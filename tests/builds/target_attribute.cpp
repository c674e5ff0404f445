// A function that is built for another CPU than its file may use a queue.
#include <simd_quickheap/simd_quickheap.hpp>

namespace {

[[gnu::target("arch=haswell")]] int use(sqh::simd_quickheap<int>& queue) {
    const int one = 1;
    queue.push(one);
    queue.push(3);
    queue.emplace(2);
    queue.replace_top(4);
    return queue.pop();
}

}  // namespace

int main() {
    sqh::simd_quickheap<int> queue;
    return use(queue) == 2 ? 0 : 1;
}
