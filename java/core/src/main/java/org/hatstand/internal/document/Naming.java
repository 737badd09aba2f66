package org.hatstand.internal.document;

import java.util.Map;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.text.FrontEndSyntax;
import org.hatstand.rows.RowLabels;

/**
 * The user's words for a model and its rows.
 *
 * @param title what the model is called, such as its formula
 * @param groups the names of groups of rows, by their number
 * @param clusters the names of the clusters by their number, those of a second way after the
 *     first's
 * @param variables the data's own variables behind the terms and effects, with each row's value
 * @param terms the formula's terms, as far as the front end knows them
 */
public record Naming(
    String title,
    String response,
    RowLabels rows,
    RowLabels groups,
    RowLabels clusters,
    Map<String, RowLabels> variables,
    TermGroups terms,
    FrontEndSyntax syntax) {
  /** For a model that nobody has named. */
  public static final Naming PLAIN =
      new Naming(
          "Regression",
          "y",
          RowLabels.NUMBERS,
          RowLabels.NUMBERS,
          RowLabels.NUMBERS,
          Map.of(),
          TermGroups.UNKNOWN,
          FrontEndSyntax.JAVA);

  public Naming withRows(RowLabels labels) {
    return new Naming(title, response, labels, groups, clusters, variables, terms, syntax);
  }

  public Naming withModel(String model, String responseName) {
    return new Naming(model, responseName, rows, groups, clusters, variables, terms, syntax);
  }

  public Naming withClusters(RowLabels labels) {
    return new Naming(title, response, rows, groups, labels, variables, terms, syntax);
  }

  public Naming withSyntax(FrontEndSyntax other) {
    return new Naming(title, response, rows, groups, clusters, variables, terms, other);
  }

  public Naming withVariables(Map<String, RowLabels> values) {
    return new Naming(title, response, rows, groups, clusters, values, terms, syntax);
  }
}
