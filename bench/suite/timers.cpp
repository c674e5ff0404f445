// Timers of a server's connections, beside a binary heap with positions.
#include <simd_quickheap/addressable_queue.hpp>
#include <vector>

#include "rivals/position_heap.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

using rival = rivals::position_heap<std::uint64_t, 2>;

class ours {
public:
    explicit ours(std::size_t ids) : handles_(ids) {}
    void erase(std::uint32_t id) { queue_.erase(handles_[id]); }

    void set(std::uint32_t id, std::uint64_t key) {
        if (!queue_.update(handles_[id], key)) handles_[id] = queue_.push(key, id);
    }

    rival::entry pop() {
        const auto top = queue_.pop();
        return {top.value, top.key};
    }

private:
    sqh::addressable_queue<std::uint64_t, std::uint32_t> queue_;
    std::vector<decltype(queue_)::handle> handles_;
};

enum class pattern { fire, postpone, cancel_oldest };

// Each step ends by setting a timer. Deadlines end in the id, so that the rival meets no tie.
template <class Timers, pattern Pattern>
lap run_timers(int log_size, std::uint64_t seed) {
    const std::uint32_t n = 1U << log_size;
    const std::uint32_t steps = std::max(400'000U, 4 * n);
    random draws(seed);
    Timers timers(n);
    std::uint64_t now = 0, checksum = 0;
    const auto start_timer = [&](std::uint32_t id) {
        timers.set(id, (Pattern == pattern::fire ? now + 1 + draws.below(n) : ++now + n) * n + id);
    };
    for (std::uint32_t id = 0; id < n; ++id) start_timer(id);
    const clock::time_point start = clock::now();
    for (std::uint32_t step = 0; step < steps; ++step) {
        if constexpr (Pattern == pattern::fire) {
            const auto due = timers.pop();
            now = due.key >> log_size, checksum = 3 * checksum + due.id;
            start_timer(due.id);
        } else if constexpr (Pattern == pattern::postpone) {
            start_timer(static_cast<std::uint32_t>(draws.below(n)));
        } else {
            timers.erase(step & (n - 1)), start_timer(step & (n - 1));
        }
    }
    const double time = nanoseconds(clock::now() - start);
    for (std::uint32_t id = 0; id < n; ++id) checksum = 3 * checksum + timers.pop().id;
    return {time / steps, checksum};
}

template <pattern Pattern>
void add(plan& all, const char* name) {
    add_everyday(all, name, run_timers<rival, Pattern>, run_timers<ours, Pattern>);
}

}  // namespace

void add_timers(plan& all) {
    add<pattern::fire>(all, "Timers that all fire");
    add<pattern::postpone>(all, "Timers, postponing any");
    add<pattern::cancel_oldest>(all, "Timers, cancelling the oldest");
}

}  // namespace bench
