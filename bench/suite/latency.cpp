// How long single calls take, while a queue grows, holds its size and drains, and while timers
// change.
#include <algorithm>
#include <functional>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

#include "rivals/standard.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

// Each call's least time over identical runs, so that interrupts drop out.
class call_times {
public:
    template <class Call>
    [[gnu::always_inline]] void time(Call call) {
        const clock::time_point start = clock::now();
        call();
        const auto taken = static_cast<float>(nanoseconds(clock::now() - start));
        if (next_ == least_.size()) least_.push_back(taken);
        least_[next_] = std::min(least_[next_], taken);
        ++next_;
    }

    void start_run(std::size_t calls) {
        least_.reserve(calls);
        next_ = 0;
    }

    // The median, then the times that one call in 10, 100 and so on exceeds, then the slowest.
    std::vector<double> tail(int digits) {
        std::sort(least_.begin(), least_.end(), std::greater<>());
        std::vector<double> points{least_[least_.size() / 2]};
        for (std::size_t slower = least_.size(); --digits != 0;) {
            points.push_back(least_[slower /= 10]);
        }
        points.push_back(least_.front());
        return points;
    }

private:
    std::vector<float> least_;
    std::size_t next_ = 0;
};

struct distribution {
    std::vector<double> pushes;
    std::vector<double> pops;
    std::uint64_t checksum = 0;
};

template <class Queue>
distribution measure(int digits) {
    std::size_t n = 1;
    for (int i = 0; i < digits; ++i) n *= 10;
    call_times pushes;
    call_times pops;
    std::uint64_t checksum = 0;
    for (int run = 0; run < (digits < 7 ? 7 : 4); ++run) {
        pushes.start_run(n + n / 4), pops.start_run(n + n / 4);
        random steps(1);
        Queue queue;
        std::uint64_t last = 0;
        const auto push = [&] {
            const auto key = static_cast<std::int64_t>(last + (steps.next() >> 16U));
            pushes.time([&] { queue.push(key); });
        };
        const auto pop = [&] {
            pops.time([&] { last = static_cast<std::uint64_t>(queue.top()), queue.pop(); });
            checksum = 3 * checksum + last;
        };
        for (std::size_t i = 0; i < n; ++i) push();
        for (std::size_t i = 0; i < n / 4; ++i) pop(), push();
        for (std::size_t i = 0; i < n; ++i) pop();
    }
    return {pushes.tail(digits), pops.tail(digits), checksum};
}

// After a reserve: all timers are postponed at random, twice over. Then half are cancelled in pop
// order, which leaves a long stale row behind the top, and some fire.
lap slowest_change(std::uint32_t n) {
    call_times calls;
    std::uint64_t checksum = 0;
    for (int run = 0; run < 3; ++run) {
        calls.start_run(std::size_t{4} * n);
        random dice(1);
        sqh::indexed_queue<std::uint64_t> timers;
        timers.reserve(n);
        for (std::uint32_t id = 0; id < n; ++id) timers.set(id, id);
        for (std::uint32_t change = 0; change < 2 * n; ++change) {
            const auto id = static_cast<std::uint32_t>(dice.below(n));
            calls.time([&] { timers.set(id, std::uint64_t{change / (n / 8) + 1} * n + id); });
        }
        std::vector<std::pair<std::uint64_t, std::uint32_t>> in_order;
        for (const auto [id, key] : timers) in_order.emplace_back(key, id);
        std::sort(in_order.begin(), in_order.end());
        for (std::uint32_t i = 1; i < n / 2; ++i)
            calls.time([&] { timers.erase(in_order[i].second); });
        for (std::uint32_t i = 0; i < n / 8; ++i) calls.time([&] { checksum += timers.pop().id; });
    }
    return {calls.tail(1).back(), checksum};
}

// The cells of one size share one measurement.
template <class Queue>
void add(plan& all, const char* name, int digits) {
    const auto shared = std::make_shared<distribution>();
    for (const bool pushes : {true, false}) {
        for (int point = 0; point <= digits; ++point) {
            const cell where{"latency", "10^" + std::to_string(digits), pushes ? "push" : "pop",
                             point, name};
            all.trials.push_back(
                {where, 1, [=](std::uint64_t /*seed*/) {
                     if (shared->pops.empty()) *shared = measure<Queue>(digits);
                     const std::vector<double>& points = pushes ? shared->pushes : shared->pops;
                     return lap{points[static_cast<std::size_t>(point)], shared->checksum};
                 }});
        }
    }
}

}  // namespace

void add_latency(plan& all) {
    for (const int digits : {4, 6, 7}) {
        add<sqh::simd_quickheap<std::int64_t>>(all, names::ours, digits);
        add<rivals::standard<std::int64_t, std::less<>>>(all, names::standard, digits);
    }
    for (const auto& [size, n] : {std::pair("10^6", 1'000'000U), std::pair("10^7", 10'000'000U)}) {
        all.trials.push_back(
            {{"slowest change", size, {}, 0, "indexed_queue"},
             1,
             [count = n](std::uint64_t /*seed*/) { return slowest_change(count); }});
    }
}

}  // namespace bench
