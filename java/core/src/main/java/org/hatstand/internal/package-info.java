/** Everything that is not supported API. Any of it may change in any release. */
package org.hatstand.internal;
