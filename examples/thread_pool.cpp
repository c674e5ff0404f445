// A thread pool that starts its tasks in strict order of priority, and equal ones in the order they
// came: one queue under one lock.
#include <algorithm>
#include <condition_variable>
#include <functional>
#include <future>
#include <iostream>
#include <mutex>
#include <optional>
#include <simd_quickheap/queue.hpp>
#include <thread>
#include <utility>
#include <vector>

namespace {

class thread_pool {
public:
    // 0, which hardware_concurrency() gives if it does not know, counts as 1.
    explicit thread_pool(unsigned threads) : thread_pool() {
        // The other constructor has finished, so if a thread cannot start, the destructor runs.
        for (unsigned i = 0; i < std::max(threads, 1U); ++i) {
            threads_.emplace_back([this] {
                while (std::optional<task> next = pop()) next->run();
            });
        }
    }

    thread_pool(const thread_pool&) = delete;
    thread_pool& operator=(const thread_pool&) = delete;

    ~thread_pool() {
        close();
        for (std::thread& each : threads_) each.join();
    }

    // The future gets what the work throws. Gives nothing once the pool is closed.
    std::optional<std::future<void>> submit(int priority, std::function<void()> work) {
        task next{priority, std::packaged_task<void()>(std::move(work))};
        std::future<void> done = next.run.get_future();
        const std::lock_guard hold(mutex_);
        if (is_closed_) return std::nullopt;
        tasks_.push(std::move(next));
        changed_.notify_one();
        return done;
    }

    // The tasks that are queued still run.
    void close() {
        const std::lock_guard hold(mutex_);
        is_closed_ = true;
        changed_.notify_all();
    }

private:
    struct task {
        int priority;
        std::packaged_task<void()> run;
    };

    thread_pool() = default;

    // Waits for a task. Gives nothing once the pool is closed and drained.
    std::optional<task> pop() {
        std::unique_lock hold(mutex_);
        changed_.wait(hold, [this] { return is_closed_ || !tasks_.empty(); });
        return tasks_.try_pop();
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    sqh::simd_quickheap<task, sqh::largest_first<&task::priority>> tasks_;
    bool is_closed_ = false;
    std::vector<std::thread> threads_;
};

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    {
        // One thread, which is held up until all tasks are queued, shows the order.
        std::promise<void> all_queued;
        const std::future<void> go = all_queued.get_future();
        thread_pool pool(1);
        pool.submit(9, [&] { go.wait(); });
        pool.submit(0, [] { std::cout << "compact the log\n"; });
        pool.submit(1, [] { std::cout << "send the invoice\n"; });
        pool.submit(1, [] { std::cout << "send the receipt\n"; });
        pool.submit(5, [] { std::cout << "page the operator\n"; });
        all_queued.set_value();
    }

    int left = 0;
    int right = 0;
    thread_pool pool(4);
    auto has_left = pool.submit(0, [&] { left = 6; });
    auto has_right = pool.submit(0, [&] { right = 7; });
    if (!has_left || !has_right) return 1;
    has_left->get();
    has_right->get();
    std::cout << "the answer is " << left * right << '\n';
    pool.close();
    if (!pool.submit(0, [] {})) std::cout << "too late to submit\n";
}
