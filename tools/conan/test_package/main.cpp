#include <simd_quickheap/simd_quickheap.hpp>

int main() {  // NOLINT(bugprone-exception-escape): a throw fails the test, as it should
    sqh::simd_quickheap<int> queue{3, 1, 2};
    return queue.pop() == 1 && queue.top() == 2 ? 0 : 1;
}
