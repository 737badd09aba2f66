package org.hatstand.internal.query;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.OwnFit;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.request.InputRules;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.request.Transport;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.specification.Specification;
import org.hatstand.rows.RowLabels;

/** Builds the study that a request describes. */
public final class Studies {
  private Studies() {}

  /** Reads everything but the queries. No work is done yet. */
  public static Study from(Request request) {
    Transport transport = request.transport();
    Map<String, RowLabels> variables = new LinkedHashMap<>();
    List<String> names = request.list("variable");
    for (int k = 0; k < names.size(); k++) {
      variables.put(names.get(k), transport.labels("variable_" + (k + 1), request));
    }
    Naming naming =
        new Naming(
            request.optional("title").orElse(Naming.PLAIN.title()),
            request.optional("response").orElse(Naming.PLAIN.response()),
            transport.labels("rows", request),
            transport.labels("groups", request),
            transport.labels("clusters", request),
            variables,
            TermGroups.from(request),
            request.choice("typing", Naming.PLAIN.syntax()));
    List<String> notices = new ArrayList<>(request.list("notice"));
    List<String> categories = request.list("response_level");
    if (!categories.isEmpty()) {
      boolean binomial = Specification.LINEAR.withFamilyAndToleranceOf(request).isBinomial();
      notices.add(InputRules.responseCategories(naming.response(), categories, binomial));
    }
    return new Study(
        Specification.subject(request, threads(request)),
        naming,
        alpha(request),
        new Remarks(notices, request.list("warning")),
        OwnFit.from(request));
  }

  static int threads(Request request) {
    return Parallel.checkThreads(
        (int) Math.min(9999, request.whole("threads", Parallel.defaultThreads())));
  }

  static double alpha(Request request) {
    return request.number("alpha", Evaluator.USUAL_ALPHA);
  }
}
