package org.hatstand.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Writer;
import java.net.InetAddress;
import org.hatstand.Flat;
import org.hatstand.internal.flat.ClassArchive;
import org.hatstand.internal.flat.Rehearsal;
import py4j.GatewayServer;

/**
 * The JVM behind the Python package. It reads a token from standard input, prints the loopback port
 * that it listens on, and ends when standard input closes, which is when Python ends.
 */
public final class Gateway {
  private Gateway() {}

  /**
   * Passes a command to the core. Its parts are joined by NUL: py4j moves an array cell by cell.
   */
  public String call(String command) {
    return String.join("\0", Flat.exchange(command.split("\0", -1)));
  }

  /**
   * Serves until standard input closes. Arguments name the class archive, and say if it was
   * offered.
   */
  public static void main(String[] args) throws IOException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    String token = in.readLine();
    if (token == null || token.isBlank()) {
      throw new IOException("Expected a token on standard input.");
    }
    Rehearsal.begin();
    GatewayServer server =
        new GatewayServer.GatewayServerBuilder(new Gateway())
            .authToken(token)
            .javaAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}))
            .javaPort(0)
            .build();
    server.start();
    System.out.println("hatstand-port " + server.getListeningPort());
    System.out.flush();
    if (args.length > 0) {
      ClassArchive.renew(args[0], args[1].equals("offered"));
    }
    try {
      in.transferTo(Writer.nullWriter());
    } finally {
      System.exit(0);
    }
  }
}
