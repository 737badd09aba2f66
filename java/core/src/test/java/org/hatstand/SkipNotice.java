package org.hatstand;

import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestWatcher;

/** Names each skipped test of any module, and what it lacks. Maven would only count them. */
public final class SkipNotice implements TestWatcher {
  /** So that a test with many sets of arguments is named once. */
  private final Set<String> said = ConcurrentHashMap.newKeySet();

  @Override
  public void testAborted(ExtensionContext test, Throwable cause) {
    say(test, String.valueOf(cause.getMessage()));
  }

  @Override
  public void testDisabled(ExtensionContext test, Optional<String> reason) {
    say(test, reason.orElse("It is disabled."));
  }

  private void say(ExtensionContext test, String reason) {
    String name =
        test.getRequiredTestClass().getSimpleName() + "." + test.getRequiredTestMethod().getName();
    if (said.add(name)) {
      // JUnit puts words of its own before the test's.
      System.out.println(
          "Skipped " + name + ": " + reason.replaceFirst("Assumption failed: |.* ==> ", ""));
    }
  }
}
