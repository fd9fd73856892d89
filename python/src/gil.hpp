#pragma once

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

// Once the interpreter is exiting, Python ends any other thread that asks for the GIL by unwinding it, which
// would abort the process. These let such a thread sleep instead.

namespace surefoot::python {

template <class Take>
void sleep_if_python_exits(Take take) {
  try {
    take();
  } catch (const abi::__forced_unwind&) {
    for (;;) ::pause();
  }
}

class GilReleased {
 public:
  GilReleased() = default;
  GilReleased(const GilReleased&) = delete;
  GilReleased& operator=(const GilReleased&) = delete;
  ~GilReleased() {
    sleep_if_python_exits([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

class GilHeld {
 public:
  GilHeld() {
    while (Py_IsInitialized() == 0) ::pause();
    sleep_if_python_exits([this] { state_ = PyGILState_Ensure(); });
  }
  GilHeld(const GilHeld&) = delete;
  GilHeld& operator=(const GilHeld&) = delete;
  ~GilHeld() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_{};
};

}  // namespace surefoot::python
