// Threads share one const queue, and each changes a queue of its own. For ThreadSanitizer.
#include <atomic>
#include <numeric>
#include <simd_quickheap/simd_quickheap.hpp>
#include <thread>
#include <vector>

int main() {
    constexpr int count = 5000;
    sqh::simd_quickheap<int> filled;
    for (int i = 0; i < count; ++i) filled.push(i * 7919 % count);
    const auto& shared = filled;

    std::atomic<int> wrong = 0;
    const auto read = [&] {
        if (shared.empty() || shared.size() != count || shared.top() != 0) ++wrong;
        if (std::accumulate(shared.begin(), shared.end(), 0) != count * (count - 1) / 2) ++wrong;
        auto own = shared;
        for (int i = 0; i < count; ++i) wrong += own.pop() != i ? 1 : 0;
    };
    std::vector<std::thread> threads(4);
    for (std::thread& each : threads) each = std::thread(read);
    for (std::thread& each : threads) each.join();
    return wrong == 0 ? 0 : 1;
}
