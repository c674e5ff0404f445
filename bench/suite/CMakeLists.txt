need_benchmark()
want_rival(boost_heap libboost-dev boost/heap/d_ary_heap.hpp)
want_rival(highway libhwy-dev hwy/contrib/sort/vqsort.h hwy_contrib hwy)

# Built without the host's flags, and linked first: of each inline function that files share, the
# linker keeps the first copy.
add_executable(bench main.cpp graph_input.cpp peak_bytes.cpp
  ../report/report.cpp ../report/tables.cpp)
set_target_properties(bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/..")
target_link_libraries(bench PRIVATE graphs google_benchmark Threads::Threads)
target_compile_options(bench PRIVATE -fsized-deallocation)
string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
list(JOIN host_flags " " target)
target_compile_definitions(bench PRIVATE
  "BUILD_DESCRIPTION=\"${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} and `${CMAKE_CXX_FLAGS_${type}} ${target}`\""
  "PROJECT_DIR=\"${PROJECT_SOURCE_DIR}\"" "RESULTS_DIR=\"${PROJECT_BINARY_DIR}/results\"")

function(add_part name flags)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PRIVATE graphs)
  target_compile_options(${name} PRIVATE -fsized-deallocation ${flags})
  target_link_libraries(bench PRIVATE ${name})
endfunction()

add_part(scalar_kernel "-DADD_KERNEL=add_scalar_kernel;-DSIMD_QUICKHEAP_SCALAR" kernel.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_part(dispatch_kernel -DADD_KERNEL=add_dispatch_kernel kernel.cpp)
  add_part(avx2_kernel "-DADD_KERNEL=add_avx2_kernel;-march=x86-64-v3" kernel.cpp)
  target_compile_definitions(bench PRIVATE HAVE_AVX2_KERNEL)
endif()
# As most programs are built.
add_part(patterns -O2 headline.cpp latency.cpp ordered_input.cpp several_keys.cpp small_queues.cpp
  text.cpp threads.cpp timers.cpp top_k.cpp)
add_part(on_host "-DADD_KERNEL=add_native_kernel;${host_flags}"
  records.cpp rivals.cpp objects.cpp kernel.cpp comparisons.cpp changing.cpp special_cases.cpp)

if(TARGET boost_heap)
  target_sources(on_host PRIVATE boost.cpp)
  target_link_libraries(on_host PRIVATE boost_heap)
  target_compile_definitions(bench PRIVATE HAVE_BOOST)
endif()
if(TARGET highway)
  target_sources(on_host PRIVATE vqsort.cpp)
  target_link_libraries(on_host PRIVATE highway)
  target_compile_definitions(bench PRIVATE HAVE_VQSORT)
endif()
