#include <fracheat/errors.hpp>

#include "io/data/errors.hpp"
#include "io/problem/entry.hpp"
#include "python/bindings/bindings.hpp"

namespace fracheat::python {
namespace {

/// Sets the exception of this name in fracheat.errors, with the time where it has one.
void set_error(const char* name, const Error& error, std::optional<double> time = {}) {
  std::string message = error.what();
  const std::string origin = std::string(cli::program_origin) + ": ";
  if (message.starts_with(origin)) message.erase(0, origin.size());
  const nb::object kind = nb::module_::import_("fracheat.errors").attr(name);
  const nb::object raised = kind(to_str(message));
  if (time) raised.attr("time") = *time;
  PyErr_SetObject(kind.ptr(), raised.ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InvalidInput& error) {
    set_error("InvalidInput", error);
  } catch (const cli::BadFile& error) {
    set_error("InvalidInput", error);
  } catch (const cli::WriteFailed& error) {
    set_error("WriteFailed", error);
  } catch (const TooLarge& error) {
    set_error("TooLarge", error);
  } catch (const AccuracyNotReached& error) {
    set_error("AccuracyNotReached", error, error.time());
  } catch (const NotConverged& error) {
    set_error("NotConverged", error, error.time());
  } catch (const BlowUp& error) {
    set_error("BlowUp", error, error.time());
  } catch (const Error& error) {
    set_error("Error", error);
  }
}

}  // namespace

void translate_errors() { nb::register_exception_translator(translate); }

}  // namespace fracheat::python
