package org.hatstand;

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
    String notice =
        "Skipped "
            + test.getRequiredTestClass().getSimpleName()
            + "."
            + test.getRequiredTestMethod().getName()
            + ": "
            + String.valueOf(cause.getMessage()).replace("Assumption failed: ", "");
    if (said.add(notice)) {
      System.out.println(notice);
    }
  }
}
