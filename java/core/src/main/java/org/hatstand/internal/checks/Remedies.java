package org.hatstand.internal.checks;

import java.util.Optional;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.text.FrontEndSyntax;

/**
 * Words for advice that the user can type.
 *
 * @param response the response's name
 * @param robust whether the standard errors already allow for a wrong variance
 */
public record Remedies(FrontEndSyntax syntax, String response, boolean robust) {
  String robustErrors() {
    return robust
        ? "The standard errors allow for that."
        : "Use " + syntax.setting("vcov", "HC3") + ".";
  }

  String family(String name) {
    return syntax.setting("family", name);
  }

  /** Returns a transformation that would shorten the response's upper tail, if one could. */
  Optional<String> shrinking(Typical typical, double least) {
    double middle = typical.quantile(Typical.RESPONSE, 0.5);
    boolean narrow = least > 0 && typical.quantile(Typical.RESPONSE, 0.95) < 1.5 * middle;
    return narrow || response.matches(".*(log|sinh).*\\(.*")
        ? Optional.empty()
        : Optional.of(syntax.call(least > 0 ? "log" : least == 0 ? "log1p" : "asinh", response));
  }
}
