// std::priority_queue, as it is and as programs use it when they need ties in push order.
#pragma once

#include <cstdint>
#include <queue>
#include <utility>
#include <vector>

namespace rivals {

template <class Less>
struct reversed {
    bool operator()(const auto& a, const auto& b) const { return Less()(b, a); }
};

template <class T, class Less>
using standard = std::priority_queue<T, std::vector<T>, reversed<Less>>;

template <class T, class Less>
class sequenced {
public:
    bool empty() const { return queue_.empty(); }
    const T& top() const { return queue_.top().value; }
    void push(T value) { queue_.push({std::move(value), pushes_++}); }
    void pop() { queue_.pop(); }

private:
    struct numbered {
        T value;
        std::uint64_t number;
    };
    struct earlier {
        bool operator()(const numbered& a, const numbered& b) const {
            return Less()(a.value, b.value) || (!Less()(b.value, a.value) && a.number < b.number);
        }
    };

    standard<numbered, earlier> queue_;
    std::uint64_t pushes_ = 0;
};

}  // namespace rivals
