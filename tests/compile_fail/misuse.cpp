// One mistake for each macro. CMakeLists.txt lists what the compiler must say about it.
#include <atomic>
#include <functional>
#include <memory>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <vector>

#if __cplusplus > 201703L  // under an older standard, the #include is the mistake

struct event {
    int time;
};

template <class T>
struct offset_pointer {
    T* operator->() const;
};

template <class T>
struct shared_allocator {
    using value_type = T;
    using pointer = offset_pointer<T>;
    shared_allocator() = default;
    template <class Other>
    explicit shared_allocator(const shared_allocator<Other>& other);
    pointer allocate(std::size_t count);
    void deallocate(pointer memory, std::size_t count);
};

struct shared_container {
    using value_type = int;
    using iterator = offset_pointer<int>;
    using allocator_type = shared_allocator<int>;
    allocator_type get_allocator() const;
};

struct cost_table : std::vector<int> {
    bool operator()(int a, int b) const;
};

#if defined(NO_OPERATOR_LESS)
using queue = sqh::simd_quickheap<event>;
#elif defined(NO_OPERATOR_LESS_IN_ADAPTER)
using queue = sqh::priority_queue<event>;
#elif defined(NO_OPERATOR_GREATER)
using queue = sqh::simd_quickheap<event, std::greater<>>;
#elif defined(UNCALLABLE_KEY)
using queue = sqh::simd_quickheap<event, sqh::smallest_first<&std::pair<int, int>::first>>;
#elif defined(UNCALLABLE_LATER_KEY)
using queue = sqh::simd_quickheap<
    event, sqh::largest_first<&event::time, sqh::reversed<&std::pair<int, int>::first>>>;
#elif defined(LATER_KEY_WITHOUT_ORDER)
using queue = sqh::simd_quickheap<event, sqh::smallest_first<&event::time, std::identity{}>>;
#elif defined(UNCALLABLE_COMPARE)
using queue = sqh::simd_quickheap<event, bool (*)(const std::string&, const std::string&)>;
#elif defined(CONTAINER_AS_COMPARE)
using queue = sqh::simd_quickheap<int, std::vector<int>, std::greater<>>;
#elif defined(COMPARE_AS_CONTAINER)
using queue = sqh::priority_queue<int, std::greater<>>;
#elif defined(CONTAINER_OF_ANOTHER_TYPE)
using queue = sqh::priority_queue<std::string, std::vector<int>>;
#elif defined(WRONG_ALLOCATOR)
using queue = sqh::simd_quickheap<int, sqh::smallest_first<>, std::allocator<char>>;
#elif defined(MISSING_KERNEL)
using queue = sqh::simd_quickheap<int, sqh::smallest_first<>, std::allocator<int>,
                                  sqh::kernel_traits<sqh::isa::avx512>>;
#elif defined(CONST_MEMBER)
using queue = sqh::simd_quickheap<std::pair<const int, std::string>>;
#elif defined(FANCY_POINTERS)
using queue = sqh::simd_quickheap<int, sqh::smallest_first<>, shared_allocator<int>>;
#elif defined(FANCY_POINTERS_IN_ADAPTER)
using queue = sqh::priority_queue<int, shared_container>;
#elif defined(WRONG_ALLOCATOR_AFTER_TABLE)
using queue = sqh::simd_quickheap<int, cost_table, std::allocator<char>>;
#elif defined(ID_KEY_WITHOUT_ORDER)
using queue = sqh::indexed_queue<event>;
#elif defined(ID_KEY_NOT_COPYABLE)
using queue = sqh::indexed_queue<std::unique_ptr<int>>;
#elif defined(ID_WRONG_ALLOCATOR)
using queue = sqh::indexed_queue<int, sqh::smallest_first<>, std::allocator<char>>;
#elif defined(HANDLE_KEY_NOT_COPYABLE)
using queue = sqh::addressable_queue<std::unique_ptr<int>, int>;
#elif defined(HANDLE_UNCALLABLE_COMPARE)
using queue = sqh::addressable_queue<int, event, bool (*)(event, event)>;
#elif defined(HANDLE_VALUE_NOT_MOVABLE)
using queue = sqh::addressable_queue<int, std::atomic<int>>;
#elif defined(TOP_K_WITHOUT_ORDER)
using queue = sqh::top_k<event>;
#elif defined(TOP_K_UNCALLABLE_KEY)
using queue = sqh::top_k<event, sqh::smallest_first<&std::pair<int, int>::first>>;
#elif defined(TOP_K_WRONG_ALLOCATOR)
using queue = sqh::top_k<int, sqh::smallest_first<>, std::allocator<char>>;
#elif defined(TOP_K_CONST_MEMBER)
using queue = sqh::top_k<std::pair<const int, std::string>>;
#elif defined(BARE_KEYS_OF_ANOTHER_TYPE)
using queue = sqh::top_k<float>;
void push_to(queue& best) {
    best.push_by_key(std::vector<double>(), [](std::size_t) { return 1.0F; });
}
#elif defined(BARE_KEYS_NOT_CONTIGUOUS)
using queue = sqh::top_k<bool>;
void push_to(queue& best) {
    best.push_by_key(std::vector<bool>(), [](std::size_t) { return true; });
}
#elif defined(BARE_KEYS_OF_UNKNOWN_ORDER)
using queue = sqh::top_k<int, cost_table>;
void push_to(queue& best) {
    best.push_by_key(std::vector<int>(), [](std::size_t) { return 1; });
}
#elif defined(BARE_KEYS_MAKE_NOTHING)
using queue = sqh::top_k<int>;
void push_to(queue& best) {
    best.push_by_key(std::vector<int>(), [](std::size_t) {});
}
#elif defined(PARALLEL_WITHOUT_ORDER)
using queue = sqh::parallel_queue<event>;
#elif defined(PARALLEL_WRONG_ALLOCATOR)
using queue = sqh::parallel_queue<int, sqh::smallest_first<>, std::allocator<char>>;
#elif defined(PARALLEL_COMPARE_NOT_COPYABLE)
struct owning_order : std::less<int> {
    std::unique_ptr<int> table;
};
using queue = sqh::parallel_queue<int, owning_order>;
#elif defined(PARALLEL_TASK_WITHOUT_WORKER)
using queue = sqh::parallel_queue<int>;
void work_on(queue& open) {
    open.work([](int /*element*/) {});
}
#else
using queue = sqh::simd_quickheap<event, sqh::smallest_first<&event::time>>;
#endif

template <class Queue>
void use() {
    if constexpr (requires(Queue& best) { best.k(); }) {
        Queue best(1);
        best.push({});
        best.worst();
        best.take();
    } else if constexpr (requires { typename Queue::worker; }) {
        Queue shared(2);
        shared.push({});
        shared.make_worker().next();
    } else {
        Queue events;
        if constexpr (requires { typename Queue::id_type; }) {
            events.set(0, {});
        } else if constexpr (requires { typename Queue::handle; }) {
            events.emplace({});
        } else {
            events.push({});
        }
        events.pop();
    }
}

template void use<queue>();

#endif
