// A re-implementation of Dutton's weak heap: a node is no greater than its right subtree, and one
// bit for each node says which child is the right one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace rivals {

template <class T, class Less>
class weak_heap {
public:
    bool empty() const { return items_.empty(); }
    const T& top() const { return items_.front(); }

    void push(T value) {
        std::size_t at = items_.size();
        items_.push_back(std::move(value));
        flipped_.push_back(0);
        if (at % 2 == 0) flipped_[at / 2] = 0;
        while (at != 0) {
            std::size_t above = at;
            while (above % 2 == flipped_[above / 2]) above /= 2;
            if (!exchange_if_less(above / 2, at)) break;
            at = above / 2;
        }
    }

    void pop() {
        std::swap(items_.front(), items_.back());
        items_.pop_back();
        flipped_.pop_back();
        if (items_.size() < 2) return;
        std::size_t at = 1;
        while (2 * at + flipped_[at] < items_.size()) at = 2 * at + flipped_[at];
        for (; at != 0; at /= 2) exchange_if_less(0, at);
    }

private:
    bool exchange_if_less(std::size_t ancestor, std::size_t node) {
        if (!Less()(items_[node], items_[ancestor])) return false;
        std::swap(items_[node], items_[ancestor]);
        flipped_[node] ^= 1U;
        return true;
    }

    std::vector<T> items_;
    std::vector<std::uint8_t> flipped_;
};

}  // namespace rivals
