/**
 * The protocol between the core and the R and Python packages, which ship with this jar. Internal.
 */
package org.hatstand.bridge;
