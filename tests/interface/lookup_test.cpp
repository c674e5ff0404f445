// No function or operator of the user's may take the place of one of the library's.
//
// Any argument-dependent lookup on a type that mentions `trap` must instantiate it, which does not
// compile. So this file fails for an unqualified call of any name, one yet to be written included.
#include <array>
#include <cstddef>
#include <memory>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>

#include "support/catch.hpp"

namespace user {

struct never_defined;
template <class T>
struct holder {
    T member;
};
using trap = holder<never_defined>;

template <class Key, class Trap, std::size_t Padding = 0>
struct record {
    Key key;
    std::array<int, Padding + 1> rest;
};

template <class Trap>
struct object {
    int key;
    std::shared_ptr<int> owned;
};

template <class Trap>
struct later {
    bool operator()(const auto& a, const auto& b) const { return b.key < a.key; }
};

// Without the trap: a comparator with state is swapped by its own swap, if it has one.
struct costly_later : later<void> {
    int state = 0;
};

template <class T>
struct allocator {
    using value_type = T;
    allocator() = default;
    template <class Other>
    explicit allocator(const allocator<Other>& /*other*/) {}
    T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T))); }
    void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory); }
    template <class... Args>
    void construct(T* at, Args&&... args) {
        ::new (static_cast<void*>(at)) T(std::forward<Args>(args)...);
    }
};

// Iterators need their operators looked up, so they get these in place of the trap.
template <class Anything>
void operator&(Anything&&) = delete;
template <class A, class B>
void operator,(A&&, B&&) = delete;

struct counter {
    counter& operator*() { return *this; }
    counter& operator++() { return *this; }
    counter& operator=(const auto& /*element*/) {
        ++count;
        return *this;
    }
    std::size_t count = 0;
};

}  // namespace user

namespace {

// Calls every member, and returns how many elements are left.
template <class T, class Compare, class Allocator = std::allocator<T>>
std::size_t use_all() {
    using queue_type = sqh::simd_quickheap<T, Compare, Allocator>;
    T values[300]{};  // NOLINT(*-avoid-c-arrays): std::array's iterators could be classes
    queue_type queue(values + 0, values + 300);
    queue.reserve(1000);
    queue.push(values[0]);
    queue.push(T{});
    queue.emplace();
    queue.push_range(values);
    queue.replace_top(queue.pop());
    queue.try_pop();
    sqh::erase_if(queue, [](const T&) { return false; });
    queue.shrink_to_fit();
    queue_type other(queue);
    other = queue;
    queue = queue_type(std::move(other), Allocator());
    other.clear();  // NOLINT(bugprone-use-after-move)
    other.swap(queue);
    queue.merge(other);
    other.merge(queue);
// With this feature, std::span itself looks its iterators' operators up.
#ifndef __cpp_lib_ranges_as_const
    static_cast<void>(other.upcoming());
#endif
    other.begin().operator++(0);
    return other.pop_n(other.max_size(), user::counter()).count;
}

// The same for the queues with ids and handles.
template <class Queue, class Add>
std::size_t use_changing(Add add) {
    Queue queue;
    queue.reserve(10);
    for (unsigned id = 0; id < 5; ++id) add(queue, id);
    queue.try_pop();
    static_cast<void>(queue.top_key());
    queue.shrink_to_fit();
    Queue other(queue);
    other = queue;
    queue.clear();
    queue.swap(other);
    queue.begin().operator++(0);
    return queue.size();
}

template <class Key, class Compare>
std::size_t use_ids_and_handles() {
    return use_changing<sqh::indexed_queue<Key, Compare>>([](auto& queue, unsigned id) {
               queue.set(id, {});
               queue.improve(id, queue.top().key);
               queue.erase(9);
           }) +
           use_changing<sqh::addressable_queue<Key, Key, Compare>>([](auto& queue, unsigned) {
               queue.update(queue.push({}, {}), {});
               queue.erase(queue.emplace({}));
           });
}

template <class T, class Compare, class Allocator = std::allocator<T>>
std::size_t use_top_k() {
    T values[300]{};  // NOLINT(*-avoid-c-arrays): see use_all()
    sqh::top_k<T, Compare, Allocator> best(100);
    best.push_range(values);
    best.push(best.worst());
    best.push(T{});
    auto other = best;
    other = best;
    other.swap(best);
    best.merge(other);
    return best.size();
}

template <class T, class Compare, class Allocator = std::allocator<T>>
bool use_parallel() {
    sqh::parallel_queue<T, Compare, Allocator> queue(2);
    queue.clear();
    auto worker = queue.make_worker();
    worker = queue.make_worker();
    queue.push(T{});
    worker.push(T{});
    const bool has_popped = worker.try_pop().has_value() && worker.next().has_value();
    queue.stop();
    queue.work([](const T& /*element*/, auto& /*mine*/) {});
    return has_popped && queue.size() == 0;
}

template <class T>
std::size_t use_by_key() {
    return use_all<T, sqh::smallest_first<&T::key>>();
}

}  // namespace

TEST_CASE("no call or operator inside the queue finds a user's overload") {
    using user::record;
    using user::trap;
    using small_record = record<float, trap>;
    CHECK(use_by_key<small_record>() == 601);
    CHECK(use_by_key<record<std::pair<long long, int>, trap, 40>>() == 601);
    CHECK(use_all<small_record, user::later<trap>>() == 601);
    CHECK(use_all<user::object<trap>, user::costly_later, user::allocator<user::object<trap>>>() ==
          601);
    CHECK(use_all<small_record, user::later<trap>, user::allocator<small_record>>() == 601);
    CHECK(use_ids_and_handles<small_record, sqh::smallest_first<&small_record::key>>() == 8);
    CHECK(use_ids_and_handles<user::object<trap>, user::costly_later>() == 8);
    CHECK(use_top_k<small_record, sqh::smallest_first<&small_record::key>>() == 100);
    CHECK(
        use_top_k<user::object<trap>, user::costly_later, user::allocator<user::object<trap>>>() ==
        100);
    CHECK(use_parallel<small_record, user::later<trap>, user::allocator<small_record>>());

    sqh::priority_queue<small_record, std::vector<small_record>, user::later<trap>> adapter;
    adapter.emplace();
    auto copy = adapter;
    copy = adapter;
    copy.swap(adapter);
    copy.pop();
    CHECK(copy.size() + adapter.size() == 1);
}
