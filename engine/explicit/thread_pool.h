/* Threads that run one task together. The calling thread is member 0. */
#pragma once

#include <stdint.h>

typedef struct ThreadPool ThreadPool;
typedef void PoolTask(void *context, uint32_t member);

/* The pool is smaller than `size` if the system refuses more threads. */
ThreadPool *pool_start(uint32_t size);
uint32_t pool_size(const ThreadPool *pool);
/* Returns once every member has run the task. */
void pool_run(ThreadPool *pool, PoolTask *task, void *context);
void pool_end(ThreadPool *pool);
