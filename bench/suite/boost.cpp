#include <boost/heap/binomial_heap.hpp>
#include <boost/heap/d_ary_heap.hpp>
#include <boost/heap/fibonacci_heap.hpp>
#include <boost/heap/pairing_heap.hpp>
#include <boost/heap/skew_heap.hpp>
#include <functional>

#include "numbers.hpp"

namespace {

using least_first = boost::heap::compare<std::greater<>>;

template <class T>
using d_ary = boost::heap::d_ary_heap<T, boost::heap::arity<4>, least_first>;
template <class T>
using fibonacci = boost::heap::fibonacci_heap<T, least_first>;
template <class T>
using pairing = boost::heap::pairing_heap<T, least_first>;
template <class T>
using binomial = boost::heap::binomial_heap<T, least_first>;
template <class T>
using skew = boost::heap::skew_heap<T, least_first>;

}  // namespace

void bench::add_boost(plan& all) {
    add_entrant<d_ary>(all, {"Boost 4-ary heap"});
    // These take microseconds a pair once they leave the cache.
    add_entrant<fibonacci>(all, {"Boost Fibonacci heap", 15, 22});
    add_entrant<pairing>(all, {"Boost pairing heap", 15, 22});
    add_entrant<binomial>(all, {"Boost binomial heap", 15, 22});
    add_entrant<skew>(all, {"Boost skew heap", 15, 22});
}
