-- wrk's script. Arguments: a seed, and a file of requests to draw from. Each line of the file is a
-- key, a path, and for a POST the body, with spaces between.
local heads, tails = {}, {}

function init(args)
  math.randomseed(tonumber(args[1]))
  for line in io.lines(args[2]) do
    local key, path, body = line:match("^(%S+) (%S+) ?(.*)$")
    local usual = " HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer " .. key
    local number = #heads + 1
    if body == "" then
      heads[number] = "GET " .. path .. usual .. "\r\n\r\n"
    else
      heads[number] = "POST " .. path .. usual
        .. "\r\nContent-Type: application/json\r\nIdempotency-Key: "
      tails[number] = "\r\nContent-Length: " .. #body .. "\r\n\r\n" .. body
    end
  end
end

local function digits()
  return math.random(0, 0x7fffffff)
end

-- Keys are random, as UUIDs are, which is the hard case for their index.
function request()
  local number = math.random(#heads)
  if not tails[number] then
    return heads[number]
  end
  local key = string.format("%08x-%08x-%08x-%08x", digits(), digits(), digits(), digits())
  return heads[number] .. key .. tails[number]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"requests": %d, "seconds": %f, "errors": %d, "ms": [%f, %f, %f]}',
    summary.requests, summary.duration / 1e6,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000, latency.max / 1000))
end
