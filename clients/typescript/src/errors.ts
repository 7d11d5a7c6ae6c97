import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { status, type StatusObject } from "@grpc/grpc-js";

/** The name of a gRPC status code, such as "INVALID_ARGUMENT". */
export type Code = keyof typeof status;

/** A call that failed. A limit or an infeasible model is a result, not one of these. */
export class SaddleError extends Error {
  override readonly name = "SaddleError";

  constructor(
    /** The kind of failure. */
    readonly code: Code,
    message: string,
    /** The path of the field at fault, such as "blocks.jacobian.values[3]", if one is. */
    readonly field?: string,
  ) {
    super(message);
  }
}

/**
 * Throw this from a callback where the model has no value or no derivative, and the
 * server shortens its step. Returning NaN or infinity does the same, but gives no reason.
 */
export class UndefinedError extends Error {
  override readonly name = "UndefinedError";

  constructor(
    /** What failed, such as "log(-1)", for the verdict. */
    readonly operation = "",
    /** The index of the row that is undefined. Left out: the objective, or no row in particular. */
    readonly row?: number,
  ) {
    super(operation);
  }
}

/** Returns the error for a fault in one field, worded as the server words its own. */
export function invalid(field: string, reason: string): SaddleError {
  return new SaddleError("INVALID_ARGUMENT", `${field}: ${reason}`, field);
}

/** Returns the name of a gRPC status code. */
export function codeName(code: number): Code {
  return (status[code] as Code | undefined) ?? "UNKNOWN";
}

/** Turns the failure of a call to the server at address into a SaddleError. */
export function fromGrpc(error: StatusObject, address: string): SaddleError {
  const code = codeName(error.code);
  if (code === "UNAVAILABLE") {
    const advice = "check that `saddle serve` is running there, with the same TLS settings";
    return new SaddleError(code, `the server at ${address} is unavailable (${error.details.trim()}); ${advice}`);
  }
  const [details] = error.metadata.get("grpc-status-details-bin");
  return new SaddleError(code, error.details, details instanceof Buffer ? violatedField(details) : undefined);
}

/** Reads google.rpc.Status.details → Any.value → BadRequest.field_violations → field. */
function violatedField(details: Uint8Array): string | undefined {
  const text = (bytes: Uint8Array): string => Buffer.from(bytes).toString();
  try {
    return nested(details, 3)
      .filter((any) => nested(any, 1).some((url) => text(url).endsWith("/google.rpc.BadRequest")))
      .flatMap((any) => nested(any, 2))
      .flatMap((badRequest) => nested(badRequest, 1))
      .flatMap((violation) => nested(violation, 1))
      .map(text)[0];
  } catch {
    return undefined; // the message names the field too
  }
}

/** Returns each value of a length-delimited field of a serialised message. */
function nested(message: Uint8Array, fieldNumber: number): Uint8Array[] {
  const reader = new BinaryReader(message);
  const values = [];
  while (reader.pos < reader.len) {
    const [number, type] = reader.tag();
    if (number === fieldNumber && type === WireType.LengthDelimited) values.push(reader.bytes());
    else reader.skip(type, number);
  }
  return values;
}
