package org.hatstand.internal.checks;

import java.util.Optional;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.text.FrontEndSyntax;

/**
 * Words for advice that the user can type. Each remedy is a sentence after a space, or nothing
 * where there is nothing sound to advise.
 *
 * @param response the response's name
 * @param robust whether the standard errors already allow for a wrong variance
 * @param unit the panel's unit, unless the errors are clustered already
 * @param serial whether neighbouring rows have similar residuals
 */
public record Remedies(
    FrontEndSyntax syntax, String response, boolean robust, Optional<String> unit, boolean serial) {
  Remedies withSerial(boolean found) {
    return new Remedies(syntax, response, robust, unit, found);
  }

  /** HC3 takes the rows for independent, and so is no remedy in a panel or a series. */
  String robustErrors() {
    if (robust) {
      return " The standard errors allow for that.";
    }
    return unit.isPresent() || serial
        ? clustering()
        : " Use " + syntax.setting("vcov", "HC3") + ".";
  }

  String clustering() {
    return unit.map(name -> " Use " + syntax.cluster(name) + ".").orElse("");
  }

  String family(String name) {
    return syntax.setting("family", name);
  }

  /**
   * Returns the response's logarithm, if that would shorten its upper tail. With zeros there is
   * none: log(1 + y) gives estimates that depend on the units of y.
   */
  Optional<String> shrinking(Typical typical, double least) {
    boolean narrow =
        typical.quantile(Typical.RESPONSE, 0.95) < 1.5 * typical.quantile(Typical.RESPONSE, 0.5);
    return least <= 0 || narrow || isLogarithm(response)
        ? Optional.empty()
        : Optional.of(syntax.log(response));
  }

  static boolean isLogarithm(String name) {
    return name.matches(".*(log|sinh).*\\(.*|(?i)(ln|log)[^i].*");
  }
}
