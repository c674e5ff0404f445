// A discrete-event simulator. Simultaneous events run in the order in which they were scheduled, so
// every run is the same, and no sequence number is needed.
#include <functional>
#include <iostream>
#include <simd_quickheap/simd_quickheap.hpp>
#include <stdexcept>
#include <utility>

class simulator {
public:
    double now() const { return now_; }

    void schedule(double delay, std::function<void()> action) {
        // Written so that it refuses a NaN too. Either would upset the clock.
        if (!(delay >= 0)) throw std::invalid_argument("an event's delay must be 0 or more");
        events_.push({now_ + delay, std::move(action)});
    }

    void run() {
        while (auto next = events_.try_pop()) {
            now_ = next->time;
            next->action();
        }
    }

private:
    struct event {
        double time;
        std::function<void()> action;
    };

    sqh::simd_quickheap<event, sqh::smallest_first<&event::time>> events_;
    double now_ = 0;
};

int main() {  // NOLINT(bugprone-exception-escape)
    simulator bakery;
    for (const char* customer : {"first", "second", "third"}) {
        bakery.schedule(9, [&bakery, customer] {
            std::cout << bakery.now() << ": the " << customer << " customer orders\n";
            bakery.schedule(0.5, [&bakery, customer] {
                std::cout << bakery.now() << ": the " << customer << " customer leaves\n";
            });
        });
    }
    bakery.schedule(8, [&bakery] { std::cout << bakery.now() << ": the bakery opens\n"; });
    bakery.run();
}
