// sqh::priority_queue takes no traits and so is no subject. This checks it on each kernel.
#include <functional>
#include <map>
#include <random>
#include <simd_quickheap/priority_queue.hpp>
#include <vector>

struct job {
    int priority;
    int id;
};

int main() {  // NOLINT(bugprone-exception-escape)
    sqh::priority_queue<job, std::vector<job>, sqh::largest_first<&job::priority>> queue;
    std::multimap<int, int, std::greater<>> expected;
    std::mt19937 random(1);
    constexpr int pushes = 20'000;
    for (int id = 0; id < pushes || !expected.empty(); ++id) {
        if (id < pushes) {
            const job next{static_cast<int>(random() % 500), id};
            queue.push(next);
            expected.emplace(next.priority, id);
            if (random() % 3 != 0) continue;
        }
        if (queue.size() != expected.size() || queue.top().id != expected.begin()->second) return 1;
        queue.pop();
        expected.erase(expected.begin());
    }
    return queue.empty() ? 0 : 1;
}
