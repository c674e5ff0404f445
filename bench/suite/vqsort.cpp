#include <hwy/contrib/sort/vqsort.h>

#include <vector>

#include "workloads.hpp"

namespace {

// Serves HeapSort alone: it sorts once, at the first top().
template <class T>
class sorter {
public:
    void push(T key) { keys_.push_back(key); }

    T top() {
        static const hwy::Sorter sort;
        if (next_ == 0) sort(keys_.data(), keys_.size(), hwy::SortAscending());
        return keys_[next_];
    }

    void pop() { ++next_; }

private:
    std::vector<T> keys_;
    std::size_t next_ = 0;
};

}  // namespace

void bench::add_vqsort(plan& all) {
    for (const int size : all.log_sizes(25, 25)) {
        if (all.full || size <= 20) {
            add_timing<sorter<std::int32_t>, std::int32_t>(
                all, {"time", "i32", heap_sort.name, size, names::vqsort}, heap_sort);
        }
        add_timing<sorter<std::int64_t>, std::int64_t>(
            all, {"time", "i64", heap_sort.name, size, names::vqsort}, heap_sort);
    }
}
