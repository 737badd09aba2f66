package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** The arguments of a call, matched as in R: by name, and the rest in order. */
final class CallArguments {
  private final Syntax.Call call;
  private final Formula formula;
  private final Arithmetic arithmetic;
  private final Map<String, Syntax> given = new HashMap<>();

  /** Takes the function's parameters, of which the first is x. */
  CallArguments(Syntax.Call call, Formula formula, Arithmetic arithmetic, List<String> parameters) {
    this.call = call;
    this.formula = formula;
    this.arithmetic = arithmetic;
    String offered = " It takes " + Words.list(parameters, parameters.size()) + ".";
    List<Syntax> unnamed = new ArrayList<>();
    for (Syntax part : call.parts()) {
      if (part instanceof Syntax.Operation pair && pair.operator() == '=') {
        Syntax key = pair.parts().get(0);
        if (!parameters.contains(key.text())) {
          throw mistake(key, "has no argument '" + key.text() + "'." + offered);
        }
        if (given.put(key.text(), pair.parts().get(1)) != null) {
          throw mistake(key, "was given '" + key.text() + "' twice.");
        }
      } else {
        unnamed.add(part);
      }
    }
    Iterator<String> free =
        parameters.stream().filter(name -> !given.containsKey(name)).toList().iterator();
    for (Syntax part : unnamed) {
      if (!free.hasNext()) {
        throw mistake(part, "has too many arguments." + offered);
      }
      given.put(free.next(), part);
    }
    if (!given.containsKey("x")) {
      throw mistake(call, "needs a column as its first argument.");
    }
  }

  Arithmetic.RowNumbers x() {
    return arithmetic.compile(given.get("x"));
  }

  /** Tells whether an argument was given as something other than TRUE or FALSE. */
  boolean isNumeric(String name) {
    return given.containsKey(name) && !given.get(name).text().matches("TRUE|FALSE|T|F");
  }

  boolean flag(String name, boolean otherwise) {
    if (isNumeric(name)) {
      throw wrong(name, "TRUE or FALSE");
    }
    return given.containsKey(name) ? given.get(name).text().startsWith("T") : otherwise;
  }

  /** Returns a number, or those of c(...). */
  Optional<double[]> numbers(String name) {
    return Optional.ofNullable(given.get(name))
        .map(
            value ->
                value instanceof Syntax.Call list && list.function().equals("c")
                    ? list.parts()
                    : List.of(value))
        .map(parts -> parts.stream().mapToDouble(part -> constant(name, part)).toArray());
  }

  double number(String name) {
    double[] values = numbers(name).orElseThrow();
    if (values.length != 1) {
      throw wrong(name, "one number");
    }
    return values[0];
  }

  Optional<Integer> whole(String name, int least, int most) {
    if (!given.containsKey(name)) {
      return Optional.empty();
    }
    double value = number(name);
    if (value != Math.rint(value) || value < least || value > most) {
      throw wrong(name, "a whole number from " + least + " to " + most);
    }
    return Optional.of((int) value);
  }

  private double constant(String name, Syntax piece) {
    double value =
        piece.walk().stream().anyMatch(Syntax.Name.class::isInstance)
            ? Double.NaN
            : arithmetic.compile(piece).read(0, 1)[0];
    if (!Double.isFinite(value)) {
      throw wrong(name, "written out in finite numbers");
    }
    return value;
  }

  InputException wrong(String name, String expected) {
    return mistake(given.get(name), "needs '" + name + "' to be " + expected + ".");
  }

  private InputException mistake(Syntax where, String problem) {
    return formula.mistake(where.position(), call.function() + "() " + problem);
  }
}
