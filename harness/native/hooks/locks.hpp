// The mutex, as a condition variable needs it.
#pragma once

#include <pthread.h>

#include "harness/native/hooks/hooks.hpp"

namespace snapcheck::native {

/// In a turn. They give 0 or an error number. `role` is `lock` or `try_lock`.
int lock_mutex(pthread_mutex_t* mutex, Role role);
int unlock_mutex(pthread_mutex_t* mutex);

}  // namespace snapcheck::native
